import os

from tsppdl.cutting_plane.solvers.lp import load_solver
from tsppdl.pipeline import console
from tsppdl.pipeline.fetch import stand_in_notice

started = time.time()


onstart:
    if workflow.local_exec:
        # The report warns if more jobs ran at once than there are cores.
        os.environ.update(TSPPDL_JOBS=str(workflow.cores))
        # The rate limiter adds a recurring timer for every job started, and together they cost a
        # tenth of the run. No flag turns it off, and only a cluster needs it.
        workflow.scheduler.job_rate_limiter = None
        # One message about the licence, in place of the same failure in every job.
        waiting = {job.name for job in workflow.dag.needrun_jobs()}
        if "cutting_plane" in waiting or {"download", "manifest"} <= waiting:
            with plain_errors():
                load_solver(config["solver"])


onsuccess:
    print(console.summaries([EXPERIMENT, STUDY], started), file=sys.stderr)
    if needs_download and Path(DOWNLOAD_OUTCOME).exists() and download_outcome()["stand_ins"]:
        print(stand_in_notice(download_outcome()), file=sys.stderr)


onerror:
    print(console.failures(EXPERIMENT, started), file=sys.stderr)
