import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.report.tables.table_files import write_further_tables

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_further_tables(manifest, folder)
