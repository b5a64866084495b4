import sys

from tsppdl.exits import pipeline_job
from tsppdl.reporting.figures.figure_files import write_instance_figure

manifest, instance, output = sys.argv[1:]
with pipeline_job():
    write_instance_figure(manifest, instance, output)
