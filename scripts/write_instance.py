import json
import sys

from tsppdl.base.atomic import write_atomically
from tsppdl.exits import pipeline_job
from tsppdl.formats.write import instance_text
from tsppdl.pipeline.planned_instances import PlannedInstance, Source

planned, output = json.loads(sys.argv[1]), sys.argv[2]
with pipeline_job():
    instance = PlannedInstance(Source(**planned["source"]), planned["n"], planned["seed"])
    write_atomically(output, instance_text(instance.build()))
