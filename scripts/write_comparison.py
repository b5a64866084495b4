import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.report.comparison_files import write_comparison

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_comparison(manifest, folder)
