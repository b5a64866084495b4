import json
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.fetch import fetch_sources, stand_in_notice

request, output = json.loads(sys.argv[1]), sys.argv[2]
with pipeline_job():
    outcome = fetch_sources(request["files"], request["settings"])
    if outcome["stand_ins"]:
        print(stand_in_notice(outcome))
    write_atomically(output, json.dumps(outcome, indent=1))
