import sys

from tsppdl.exits import plain_errors
from tsppdl.reporting.tables.table_files import write_benchmark

folder, *checks = sys.argv[1:]
with plain_errors():
    write_benchmark(checks, folder)
