import json
import sys

from tsppdl.exits import plain_errors
from tsppdl.pipeline.fetch import fetch_benchmark

request = json.loads(sys.argv[1])
with plain_errors():
    fetch_benchmark(request["files"], request["settings"], request["mirrors"])
