import sys

from tsppdl.exits import pipeline_job
from tsppdl.reporting.tables.table_files import write_further_tables

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_further_tables(manifest, folder)
