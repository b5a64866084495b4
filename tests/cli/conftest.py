import pytest

from tsppdl.cli.main import main


@pytest.fixture
def tsppdl(tmp_path, monkeypatch, capsys):
    """Runs a command line beside the instance a.pdtspl, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, exits=0):
        try:
            code = main(line.split())
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        run.errors = printed.err
        assert code == exits, printed
        return printed.err if exits == 2 else printed.out

    run("generate clustered1 --requests 6 --seed 2 -o a.pdtspl")
    return run
