import json
import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.fetch import fetch_benchmark

request = json.loads(sys.argv[1])
with pipeline_job():
    fetch_benchmark(request["files"], request["settings"], request["mirrors"])
