import json
import sys

import tsppdl
from tsppdl.exits import plain_errors, save_unless_interrupted

instance, settings, output = sys.argv[1:]
with plain_errors():
    result = tsppdl.tour(tsppdl.read_instance(instance), **json.loads(settings))
    save_unless_interrupted(result, output)
