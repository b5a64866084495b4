import sys

from tsppdl.exits import pipeline_job
from tsppdl.reporting.report import write_report

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_report(manifest, folder)
