from tsppdl.base.machine import usable_cores
from tsppdl.base.exits import plain_errors
from tsppdl.experiment.pipeline import hooks as tsppdl_hooks
from tsppdl.experiment.pipeline.benchmark_jobs import BenchmarkJobs
from tsppdl.experiment.pipeline.jobs import Jobs

with plain_errors():
    tsppdl_jobs = Jobs(workflow, config, checkpoints)
tsppdl_benchmark = BenchmarkJobs(tsppdl_jobs, checkpoints)
config.update(tsppdl_jobs.settings)

# However high --cores is, no more of our jobs run at once than the machine has cores for.
if "core_slots" not in workflow.global_resources:
    workflow.register_resource("core_slots", usable_cores())

tsppdl_hooks.attach(workflow, logger, tsppdl_jobs)
