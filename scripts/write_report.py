import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.report.html_report import write_report

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_report(manifest, folder)
