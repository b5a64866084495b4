import json
import sys
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.pipeline.audit import audit_instance

manifest = json.loads(Path(sys.argv[1]).read_bytes())
with pipeline_job():
    for entry in manifest["instances"]:
        check = audit_instance(entry, manifest["parameters"])
        write_atomically(entry["check"], json.dumps(check))
