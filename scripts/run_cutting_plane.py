import json
import sys

from tsppdl.exits import short_job

instance, request, output = sys.argv[1:]
with short_job():
    # First, because Pyomo's imports nest so deeply that, below ours, they would cross the end of a
    # chunk of Python's frame stack, where each call has to map and unmap memory.
    import pyomo.core  # noqa: F401

    from tsppdl.base.atomic import write_atomically
    from tsppdl.cutting_plane.run import run_job
    from tsppdl.formats.read import read_instance

    write_atomically(output, run_job(read_instance(instance), json.loads(request)).to_json())
