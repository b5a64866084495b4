import json
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.planned_instances import PlannedInstance, Source
from tsppdl.formats.write import instance_text

planned, output = json.loads(sys.argv[1]), sys.argv[2]
with pipeline_job():
    instance = PlannedInstance(Source(**planned["source"]), planned["n"], planned["seed"])
    write_atomically(output, instance_text(instance.build()))
