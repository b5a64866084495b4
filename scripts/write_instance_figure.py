import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.report.figures.figure_files import write_instance_figure

manifest, instance, output = sys.argv[1:]
with pipeline_job():
    write_instance_figure(manifest, instance, output)
