import sys

from tsppdl.experiment.job_script import pipeline_job
from tsppdl.experiment.report.figures.figure_files import write_figures

manifest, folder = sys.argv[1:]
with pipeline_job():
    write_figures(manifest, folder)
