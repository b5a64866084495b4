import sys

from tsppdl.exits import pipeline_job
from tsppdl.reporting.tables.table_files import write_methods

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_methods(manifest, folder)
