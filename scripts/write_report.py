import sys

from tsppdl.exits import plain_errors
from tsppdl.reporting.report import write_report

manifest, folder = sys.argv[1:]
with plain_errors():
    write_report(manifest, folder)
