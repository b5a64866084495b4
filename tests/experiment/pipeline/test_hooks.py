import errno
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tsppdl.experiment.pipeline import hooks


def test_what_the_snakefile_imports_needs_no_posix_module():
    code = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['fcntl', 'grp', 'pwd', 'resource', 'termios']))\n"
        "import snakemake_logger_plugin_tsppdl, tsppdl.experiment.pipeline.benchmark_jobs\n"
        "import tsppdl.experiment.pipeline.hooks"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_file_system_without_locks_gets_a_warning(tmp_path, monkeypatch, capsys):
    def refuse(*arguments):
        raise OSError(errno.ENOSYS, "no locks here")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    assert not hooks.hold_folder.__wrapped__().is_locked
    assert "cannot be locked (no locks here)" in capsys.readouterr().err


def test_without_snakemakes_private_fields_the_handlers_are_set_the_public_way():
    handlers, warnings = [], []
    public = dict.fromkeys(("onstart", "onsuccess", "onerror"), handlers.append)
    hooks.attach(SimpleNamespace(**public), SimpleNamespace(warning=warnings.append), jobs=None)
    assert len(handlers) == 3 and "hold_folder()" in warnings[0]
