"""What the pipeline says at the end of a run, below Snakemake's own output."""

from collections import defaultdict
from pathlib import Path

from tsppdl.exits import ERROR_PREFIX

_MESSAGES_SHOWN = 10


def summaries(folders: list[str], since: float) -> str:
    """The summary of each target that this run rebuilt."""
    fresh = [path for folder in folders for path in _written(folder, "summary.txt", since)]
    return "\n".join(path.read_text(encoding="utf-8") for path in fresh)


def failures(log_folder: str, since: float) -> str:
    """Each distinct error of this run's jobs, once."""
    logs_by_message = defaultdict(list)
    for path in _written(log_folder, "**/*.log", since):
        text = path.read_text(encoding="utf-8", errors="replace")
        if ERROR_PREFIX in text:
            logs_by_message[text[text.index(ERROR_PREFIX) :].strip()].append(path)
        elif "Traceback" in text:
            logs_by_message[text.strip().splitlines()[-1]].append(path)
    return "\n".join(
        f"{message}\n  in {logs[0]}" + (f" and {len(logs) - 1} more" if logs[1:] else "")
        for message, logs in list(logs_by_message.items())[:_MESSAGES_SHOWN]
    )


def _written(folder: str, pattern: str, since: float) -> list[Path]:
    return sorted(path for path in Path(folder).glob(pattern) if path.stat().st_mtime >= since)
