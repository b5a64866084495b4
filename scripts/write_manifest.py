import json
import sys
from pathlib import Path

from tsppdl.atomic import write_atomically
from tsppdl.exits import plain_errors
from tsppdl.pipeline.config import Config
from tsppdl.pipeline.plan import Plan

settings, stand_ins, jobs, output = sys.argv[1:]
with plain_errors():
    plan = Plan(Config(json.loads(settings)))
    manifest = plan.manifest(Path(output).parent.as_posix(), json.loads(stand_ins))
    write_atomically(output, json.dumps(manifest | {"jobs": int(jobs)}, indent=1))
