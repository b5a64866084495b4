"""Workbooks as people keep them: several sheets, formulas, merged cells and formats."""

import datetime
import zipfile

import openpyxl
import pytest

from tsppdl import InputError, read_instance

REQUESTS = [["name", "from", "to", "load"], ["a", "Mill", "Farm", 1.234], ["b", "Mill", "Yard", 2]]
MATRIX = [
    [None, "Yard", "Mill", "Farm"],
    ["Yard", 0, 10, 90],
    ["Mill", 30, 0, 1500],
    ["Farm", 500, 600, 0],
]
ARCS = [["from", "to", "km"]] + [
    [row[0], head, cost]
    for row in MATRIX[1:]
    for head, cost in zip(MATRIX[0][1:], row[1:], strict=True)
]
COSTS = [[0, 10, 90], [30, 0, 1500], [500, 600, 0]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def book():
    return workbook(Orders=REQUESTS, Times=MATRIX)


@pytest.fixture
def read(tmp_path):
    def save_and_read(book, replacing=(), **options):
        """`replacing` edits the XML, to give what only a spreadsheet program would write."""
        book.save(tmp_path / "saved.xlsx")
        path = tmp_path / "plan.xlsx"
        with zipfile.ZipFile(tmp_path / "saved.xlsx") as old, zipfile.ZipFile(path, "w") as new:
            for name in old.namelist():
                content = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
                new.writestr(name, content.replace(*replacing) if replacing else content)
        return read_instance(path, **{"depot": "Yard", "capacity": 3} | options)

    return save_and_read


def costs(instance):
    return instance.cost[[0, 1, 3]][:, [0, 1, 3]].tolist()


@pytest.mark.parametrize("matrix", [MATRIX, ARCS])
def test_one_workbook_may_hold_both_tables_in_any_order(read, tmp_path, matrix):
    for options in (
        {},
        {"matrix": tmp_path / "plan.xlsx"},
        {"sheet": "times"},
        {"sheet": "Orders"},
    ):
        instance = read(workbook(Times=matrix, Orders=REQUESTS), **options)
        assert (costs(instance), instance.loads, instance.notices) == (COSTS, (1.234, 2), ())


def test_sheets_that_could_each_be_meant_are_chosen_by_name(read):
    book = workbook(Mon=REQUESTS, Tue=REQUESTS[:2], Times=MATRIX, Km=ARCS[:-2])
    with pytest.raises(InputError, match=r"'Mon' and 'Tue' could each hold the requests.*--sheet"):
        read(book)
    with pytest.raises(InputError, match="'Times' and 'Km' could each hold the matrix"):
        read(book, sheet="Tue")
    with pytest.raises(InputError, match=r"no sheet 'Wed'.*'Mon'"):
        read(book, sheet="Wed")
    assert read(book, sheet=["Tue", "Times"]).n == 1


def test_a_sheet_that_is_left_out_is_named_and_may_not_hide_a_capacity(read):
    book = workbook(Van=[["capacity", 3]], Orders=REQUESTS, Times=MATRIX)
    assert "'Van' left out" in read(book).notices[0]
    with pytest.raises(InputError, match=r"\[Van\]:1: .*--capacity"):
        read(book, capacity=None)


def test_a_formula_counts_only_with_its_stored_value(read, book):
    book["Times"]["C2"] = "=5+5"
    assert costs(read(book, (b"<v></v>", b"<v>10</v>"))) == COSTS
    for placeholder in (b"<v></v>", b"<v>0</v>"):
        with pytest.raises(InputError, match=r"\[Times\]:2: the formula in cell C2 has no stored"):
            read(book, (b"<v></v>", placeholder))


def test_a_merged_title_is_left_out_and_a_merged_place_holds_for_each_row(read):
    book = workbook(Orders=[["Week 3"], *REQUESTS], Times=MATRIX)
    book["Orders"].merge_cells("A1:D1")
    book["Orders"].merge_cells("B3:B4")
    instance = read(book)
    assert instance.names.places[1:3] == ("Mill", "Mill")
    assert "above the header" in instance.notices[0]


def test_a_matrix_may_have_its_names_in_its_last_column(read):
    mirrored = [MATRIX[0][:0:-1], *(row[::-1] for row in MATRIX[1:])]
    assert costs(read(workbook(Orders=REQUESTS, Times=mirrored))) == COSTS


def test_a_sheet_need_not_state_its_size(read, book):
    assert costs(read(book, (b"<dimension ", b"<unknown "))) == COSTS


def test_hidden_rows_are_read_with_a_notice(read, book):
    book["Orders"].row_dimensions[3].hidden = True
    instance = read(book)
    assert (instance.n, "hidden rows" in instance.notices[0]) == (2, True)


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm", "mm:ss"])
def test_durations_are_minutes(read, book, number_format):
    for row in book["Times"]["B2:D4"]:
        for cell in row:
            cell.value /= 1440
            cell.number_format = number_format
    instance = read(book)
    assert (costs(instance), instance.reading.unit_of_costs) == (COSTS, "min")


@pytest.mark.parametrize(
    ("value", "message"),
    [(datetime.date(2024, 5, 1), "the date 2024-05-01"), ("#REF!", "#REF!"), (True, "True")],
)
def test_other_types_of_cell_are_no_costs(read, book, value, message):
    book["Times"]["C2"] = value
    with pytest.raises(InputError, match=rf"\[Times\]:2: .*{message}"):
        read(book)


def test_a_struck_row_is_left_out_and_a_struck_value_is_refused(read, book):
    book["Orders"]["D2"].font = openpyxl.styles.Font(strike=True)
    with pytest.raises(InputError, match=r":2: cell D2 is struck through"):
        read(book)
    for cell in book["Orders"][2]:
        cell.font = openpyxl.styles.Font(strike=True)
    instance = read(book)
    assert (instance.names.requests, "struck through" in instance.notices[0]) == (("b",), True)


def test_comments_are_reported(read, book):
    book["Orders"]["D2"].comment = openpyxl.comments.Comment("now 3", "")
    assert "comments" in read(book).notices[0]


def test_a_merged_load_between_other_places_counts_for_each_row(read, book):
    book["Orders"].merge_cells("D2:D3")
    instance = read(book)
    assert (instance.loads, "counts again" in instance.notices[0]) == ((1.234, 1.234), True)


def test_strict_open_xml_is_read(read, book):
    strict = (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
        (b"http://purl.oclc.org/ooxml/spreadsheetml/"),
    )
    assert costs(read(book, strict)) == COSTS


def test_the_formats_codes_for_characters_are_decoded(read, book):
    book["Orders"]["B2"] = "Mill_x000D_"
    assert read(book).names.places[1] == "Mill"


@pytest.mark.parametrize("number", [32, 33])
def test_the_built_in_east_asian_time_formats_are_times(read, book, number):
    for row in book["Times"]["B2:D4"]:
        for cell in row:
            cell.value /= 1440
            cell.number_format = "h:mm"
    assert costs(read(book, (b'numFmtId="20"', b'numFmtId="%d"' % number))) == COSTS


def test_a_unit_in_a_cells_format_counts(read, book):
    book["Orders"]["D2"].number_format = '0.000 "t"'
    book["Orders"]["D3"].number_format = '#,##0" kg"'
    assert read(book, capacity=2000).loads == (1234, 2)


def test_the_decimal_mark_is_for_text_only(read, book):
    book["Times"]["D3"] = "1.500"
    book["Times"]["C2"] = 10.125
    with pytest.raises(InputError, match="--decimal"):
        read(book)
    instance = read(book, decimal=",")
    assert (costs(instance)[0][1], costs(instance)[1][2], instance.loads[0]) == (
        10.125,
        1500,
        1.234,
    )


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"content.xml": ""}, r"OpenDocument file \(.ods\)"),
        ({"xl/workbook.bin": ""}, r"\.xlsb"),
        ({"orders.csv": ""}, "zip archive"),
        ({"xl/workbook.xml": "<"}, "damaged workbook"),
        ({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": " " * 2**25 + " "}, "unpacks to"),
    ],
)
def test_other_archives_are_refused_by_name(tmp_path, parts, message):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "a.xlsx")


def test_an_old_workbook_is_refused_by_name(tmp_path):
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(InputError, match=r"old workbook \(.xls\).*save it as .xlsx"):
        read_instance(tmp_path / "a.xls")
