"""This module chooses the sheets of a workbook that hold the requests and the matrix."""

from collections.abc import Callable, Collection, Sequence

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath, TextFile
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.files.workbook import Sheet, Workbook
from tsppdl.formats.sheets.grid import Grid, LayoutError
from tsppdl.formats.sheets.values.headers import quoted_list
from tsppdl.formats.sheets.values.places import name_key

COST_SHEET = "costs"
TRAVEL_SHEET = "travel times"


class SheetChoice:
    """This class chooses sheets. Two `names` from `--sheet` mean the requests, then the matrix."""

    def __init__(self, names: Sequence[str], workbooks: Collection[Workbook]) -> None:
        self._names = names
        self._workbooks = workbooks
        self._chosen: list[Sheet] = []
        self._was_named: set[Workbook] = set()
        known = [sheet.name for workbook in workbooks for sheet in workbook.sheets]
        for name in names:
            if name_key(name) not in map(name_key, known):
                have = f"there are {quoted_list(known)}" if known else "no file is a workbook"
                path = next((workbook.path for workbook in workbooks), None)
                raise InputError(f"--sheet finds no sheet {name!r}; {have}", path)

    def choose(
        self,
        workbook: Workbook,
        role: str,
        *tests: Callable[[Grid], object],
        is_shared: bool = False,
    ) -> Grid | None:
        """Return the sheet that the user names, or else the one that passes the earliest test.

        If the workbook `is_shared` with the matrix, a single name may mean the matrix's sheet.
        """
        free = self.left_out(workbook)
        names = self._names
        if len(names) == 2:
            names = [names[0] if role == "requests" else names[1]]
        named = [sheet for sheet in free if name_key(sheet.name) in map(name_key, names)]
        if len(self._names) == 2 and not named:
            raise InputError(f"has no sheet {names[0]!r} for the {role}", workbook.path)
        visible = [sheet for sheet in free if not sheet.is_hidden]
        passing = ([sheet for sheet in visible if test(sheet.grid)] for test in tests)
        fitting = next(filter(None, passing), [])
        may_be_other = is_shared and len(names) == len(self._names) and fitting
        if named and (not may_be_other or named[0] in fitting or tests[0](named[0].grid)):
            self._was_named.add(workbook)
            fitting = named
        if len(fitting) > 1:
            sheets = quoted_list(sheet.name for sheet in fitting)
            cause = f"its sheets {sheets} could each hold the {role}; choose with --sheet NAME"
            raise LayoutError(cause, Line(workbook.path, 0, ""))
        self._chosen += fitting
        return fitting[0].grid if fitting else None

    def set_aside(self, times: FilePath | None) -> Grid | None:
        """Return the sheet of travel times that `--times` names, or that of the standard layout."""
        for workbook in self._workbooks:
            sheets = {name_key(sheet.name): sheet for sheet in workbook.sheets}
            name = name_key(str(TRAVEL_SHEET if times is None else times))
            is_standard = COST_SHEET in sheets and name not in map(name_key, self._names)
            if name in sheets and (times is not None or is_standard):
                if name != COST_SHEET and name not in map(name_key, self._names):
                    self._chosen.append(sheets[name])
                return sheets[name].grid
        return None

    def use(self, path: FilePath) -> None:
        sheets = (sheet for workbook in self._workbooks for sheet in workbook.sheets)
        self._chosen += [sheet for sheet in sheets if sheet.grid.path == path]

    def left_out(self, file: TextFile | Workbook) -> list[Sheet]:
        sheets = file.sheets if isinstance(file, Workbook) else []
        return [sheet for sheet in sheets if sheet not in self._chosen]

    def require_names_used(self) -> None:
        used = [name_key(sheet.name) for sheet in self._chosen]
        for name in self._names:
            if name_key(name) not in used:
                raise InputError(f"the sheet {name!r} holds neither the requests nor the matrix")

    def notices(self) -> list[str]:
        """Return a notice of the unread sheets of each workbook in which the user named none."""
        notices = []
        for workbook in self._workbooks:
            others = [sheet.name for sheet in self.left_out(workbook)]
            if others and workbook not in self._was_named:
                read = [sheet.name for sheet in workbook.sheets if sheet in self._chosen]
                text = (
                    f"it is read from {quoted_list(read)}, with {quoted_list(others)} left out; "
                    "--sheet NAME chooses a sheet"
                )
                notices.append(notice(text, workbook.path))
        return notices
