"""This module finds the configuration of any Snakemake run that uses our rules, in any folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tsppdl.base.prose import listing
from tsppdl.experiment.config.config import Config
from tsppdl.experiment.config.load import config_schema, load_config, snakemake_overrides
from tsppdl.experiment.project import workflow_home

_OWN_FILE = "config.yaml"


class FoundConfig(NamedTuple):
    config: Config
    notices: list[str]


def find_config(workflow: Any, config: Mapping[str, Any]) -> FoundConfig:
    """Find and read the files here, as `configfile:` allows duplicate keys and names no line."""
    command_line = workflow.config_settings
    schema = config_schema()
    notices = []
    is_replaced = command_line.replace_workflow_config and command_line.overwrite_config
    if workflow.modifier.skip_configfile:  # in a module that is given a `config`
        files = []
        overrides = {key: value for key, value in config.items() if key in schema["properties"]}
        given = set(overrides)
        if others := listing(str(key) for key in config if key not in overrides):
            notices.append(f"the module's config has keys that tsppdl does not read: {others}")
    else:
        files = list(workflow.overwrite_configfiles)
        by_directive = [] if is_replaced else [p for p in workflow.configfiles if p not in files]
        overrides = snakemake_overrides(config, command_line, by_directive)
        given = {*overrides, *command_line.overwrite_config}
        if not is_replaced and Path(_OWN_FILE).exists():
            return FoundConfig(load_config([_OWN_FILE, *files], overrides), notices)
    if not is_replaced and (missing := [key for key in schema["required"] if key not in given]):
        files.insert(0, _default_file(workflow))
        notices.append(f"no config here has {listing(missing)}, so this run builds on {files[0]}")
    return FoundConfig(load_config(files, overrides), notices)


def _default_file(workflow: Any) -> Path:
    """Return the config beside the Snakefile that was started, or else the one that we ship."""
    beside = Path(str(workflow.main_snakefile)).with_name(_OWN_FILE)
    if workflow.modifier.is_main_snakefile() and beside.exists():
        return beside
    return workflow_home() / _OWN_FILE
