import sys

from tsppdl.exits import plain_errors
from tsppdl.reporting.figures.figure_files import write_figures

manifest, folder = sys.argv[1:]
with plain_errors():
    write_figures(manifest, folder)
