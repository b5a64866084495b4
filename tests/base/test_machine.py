import os
import subprocess
import sys

import pytest

from tsppdl.base.machine import usable_cores

V1 = "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_"


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 6),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "max 100000"}, 6),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "250000 100000"}, 2),
        ({"proc/self/cgroup": "0::/", "sys/fs/cgroup/cpu.max": "50000 100000"}, 1),
        ({"proc/self/cgroup": "0::/a/b", "sys/fs/cgroup/a/cpu.max": "300000 100000"}, 3),
        (
            {
                "proc/self/cgroup": "4:cpu,cpuacct:/job",
                f"{V1}quota_us": "400",
                f"{V1}period_us": "100",
            },
            4,
        ),
        (
            {
                "proc/self/cgroup": "4:cpu,cpuacct:/job",
                f"{V1}quota_us": "-1",
                f"{V1}period_us": "100",
            },
            6,
        ),
    ],
)
def test_affinity_and_quotas_limit_the_cores(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)
    for path, content in files.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(content + "\n")
    assert usable_cores(tmp_path) == cores


def test_the_peak_is_this_process_s_own_and_outlasts_what_is_freed():
    held_by_parent = b"x" * 2**28
    code = (
        "from tsppdl.base.machine import peak_megabytes as peak\n"
        "before = peak(); len(b'x' * 2**27); print(before, peak())"
    )
    before, after = map(int, subprocess.check_output([sys.executable, "-c", code]).split())
    assert before < 100 < len(held_by_parent) / 2**20
    assert 120 < after - before < 136
