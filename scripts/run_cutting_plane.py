import gc
import json
import sys

import tsppdl
from tsppdl.base.atomic import write_atomically
from tsppdl.exits import plain_errors

gc.disable()  # most of this job is importing Pyomo, which the collector only slows
instance, settings, output = sys.argv[1:]
with plain_errors():
    result = tsppdl.bound(tsppdl.read_instance(instance), **json.loads(settings))
    write_atomically(output, result.to_json())
gc.freeze()  # or Python would sweep the model on its way out
