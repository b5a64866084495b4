import sys

from tsppdl.exits import pipeline_job
from tsppdl.reporting.comparison_files import write_comparison

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_comparison(manifest, folder)
