"""The catalogue says what the experiment's TSPLIB files must contain, and names their stand-ins."""

import hashlib
import re

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.tsplib.sites import Sites

# name: (stand-in, SHA-256 of the parsed content, since mirrors differ in white space)
_CATALOGUE = {
    "a280": ("grid1", "f70f6b7bb474c292ae2187f66bb535afb13e783268132574f236a72efc601bb7"),
    "att532": ("uniform1", "4d59c7286e7124e4883f5889660cee8ed7a0f93a704ad9710c91e14338e47d83"),
    "brd14051": ("clustered1", "ca85daa4f89907351d1b25e9063a4ce389c163c0b3d1caac6dc73ded9f053330"),
    "d15112": ("uniform2", "80b7db1ac3dfbe04524eb50cd45d5eb85f7c71c21f68519cf6d6f862d4875210"),
    "d18512": ("clustered2", "c4732284b9514f09130063367d6ccdcd028794e98d85b8dbd7a8d262e3e6e10d"),
    "fnl4461": ("uniform3", "c196fbd8374ff68b22322cc30056bbc9951ada008b508bc08dc5f5ed6fc1335e"),
    "nrw1379": ("clustered3", "e6b514788eb890a28ff705f3ea20ad4f4eac0e2bda0176e56dc77ab89b069de8"),
    "pr1002": ("grid2", "b4b987623316164bb8f09f0f7608db4baba13a273dba93d1864e6f6890c708ea"),
    "ts225": ("grid3", "829ee4ead9cb88b4e9ee3df356a76d1a1c067628eb343d79b1d45e4a5390f470"),
}

STAND_INS = {name: stand_in for name, (stand_in, _) in _CATALOGUE.items()}


def verify_tsplib(name: str, sites: Sites, path: FilePath) -> None:
    """Raise unless the file has this name and its pinned digest, or else the size in its name.

    The size may be one short, as it is in the names of the ftv files.
    """
    if sites.name.lower() != name.lower():
        raise InputError(f"holds {sites.name!r}, not TSPLIB's {name}", path)
    if name in _CATALOGUE:
        if _digest(sites) != _CATALOGUE[name][1]:
            raise InputError(f"differs from TSPLIB's {name} in its nodes or weight type", path)
    elif (size := re.search(r"\d+$", name)) and len(sites.nodes) - int(size[0]) not in (0, 1):
        raise InputError(f"has {len(sites.nodes)} nodes, unlike TSPLIB's {name}", path)


def _digest(sites: Sites) -> str:
    content = hashlib.sha256(sites.weight_type.encode())
    content.update(np.array(sites.nodes, dtype="<i8").tobytes())
    if sites.coordinates is not None:
        content.update(sites.coordinates.astype("<f8").tobytes())
    return content.hexdigest()
