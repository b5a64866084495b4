from tsppdl.cutting_plane.lp import load_solver
from tsppdl.pipeline import console
from tsppdl.pipeline.fetch import stand_in_notice

started = time.time()


onstart:
    # One message now, in place of the same failure in every job. A cluster's nodes may have a
    # licence that this machine lacks.
    if not workflow.non_local_exec and not needs_download:
        if any(job.name == "cutting_plane" for job in workflow.dag.needrun_jobs()):
            with plain_errors():
                load_solver(config["solver"])


onsuccess:
    print(console.summaries([EXPERIMENT, STUDY], started), file=sys.stderr)
    if needs_download and Path(DOWNLOAD_OUTCOME).exists() and download_outcome()["stand_ins"]:
        print(stand_in_notice(download_outcome()), file=sys.stderr)


onerror:
    print(console.failures(EXPERIMENT, started), file=sys.stderr)
