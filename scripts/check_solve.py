import json
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.exits import plain_errors
from tsppdl.pipeline.audit import audit_solve

instance, result, output = sys.argv[1:]
with plain_errors():
    write_atomically(output, json.dumps(audit_solve(instance, result), indent=1))
