"""What import-linter cannot check: the size of folders, and that no module imports the top."""

import re
from collections import Counter
from pathlib import Path

import tsppdl

PACKAGE = Path(tsppdl.__file__).parent
MODULES = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]


def test_no_folder_holds_more_than_sixteen_modules():
    assert 0 < max(Counter(path.parent for path in MODULES).values()) <= 16


def test_only_the_command_line_imports_the_packages_top():
    top = re.compile(r"^\s*(import tsppdl$|from tsppdl import)", re.MULTILINE)
    importers = {path.parent.name for path in MODULES if top.search(path.read_text())}
    assert importers == {"cli"}


def test_no_two_classes_share_a_name_outside_the_checker():
    outside = [path for path in MODULES if "checking" not in path.parts]
    text = "\n".join(path.read_text() for path in outside)
    names = Counter(re.findall(r"^class ([A-Z]\w+)", text, re.MULTILINE))
    assert names["Instance"] == 1
    assert [name for name, count in names.items() if count > 1] == []
