"""What import-linter cannot check: the size of folders, and that one name means one thing."""

import re
from collections import Counter
from pathlib import Path

import tsppdl

MODULES = [p for p in Path(tsppdl.__file__).parent.rglob("*.py") if not p.name.startswith("__")]


def repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]


def test_no_folder_holds_more_than_a_dozen_modules():
    assert 0 < max(Counter(path.parent for path in MODULES).values()) <= 12


def test_no_two_modules_or_classes_share_a_name():
    classes = [
        name for path in MODULES for name in re.findall(r"^class (\w+)", path.read_text(), re.M)
    ]
    assert "Instance" in classes
    assert repeated(classes) == repeated(path.name for path in MODULES) == []
