import json
import sys

from tsppdl.exits import short_job

instance, settings, output = sys.argv[1:]
with short_job():
    from tsppdl.base.atomic import write_atomically
    from tsppdl.cutting_plane.bound import bound
    from tsppdl.formats.read import read_instance

    write_atomically(output, bound(read_instance(instance), **json.loads(settings)).to_json())
