import json
import sys

from tsppdl.exits import pipeline_job
from tsppdl.pipeline.fetch import fetch_benchmark

request = json.loads(sys.argv[1])
with pipeline_job():
    fetch_benchmark(request["files"], request["settings"], request["mirrors"])
