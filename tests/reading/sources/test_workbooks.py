import io
import random
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import pytest
import xlwt
from made_workbooks import Percent, compound_file, edited, ods, record, xls, xlsx, zipped
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from samples import ends_of

from boxslice import InputError, ReadingWarning, read_csv
from boxslice.reading.layout.table import find_table
from boxslice.reading.options import ReadOptions
from boxslice.reading.sources import workbook
from boxslice.reading.sources.source import open_source

HEADER = ["x", "y", "dy"]
ROWS = [HEADER, [1, 2.0, 0.1], [2, 4.0, 0.1], [3, 6.0, 0.1]]
ENDS = [(x, x, 2 * x - Fraction(1, 10), 2 * x + Fraction(1, 10)) for x in (1, 2, 3)]

every_format = pytest.mark.parametrize("make", [xlsx, ods, xls])


def read(content, **options):
    return read_csv(io.BytesIO(content), **options)


def table(content):
    return find_table(open_source(io.BytesIO(content), "book"), ReadOptions())


def with_cell(row, column, value):
    rows = [list(each) for each in ROWS]
    rows[row][column] = value
    return {"Data": rows}


@every_format
def test_a_table_anywhere_on_the_only_sheet_that_has_one(make):
    rows = [["Bench 3"], [None], *([None, *row] for row in ROWS)]
    assert ends_of(read(make({"Notes": [["Taken by", "Anna"]], "Data": rows}))) == ENDS


@every_format
def test_standard_input(make, cli):
    assert cli("fit", "--format", "json", stdin=make({"Data": ROWS})).records[0]["rows"] == 3


@every_format
def test_several_tables_are_listed_and_chosen_by_name_or_number(make):
    book = make({"Notes": [["none"]], "Run A": ROWS[:3], "1": ROWS})
    with pytest.raises(InputError, match=r'2 "Run A", 3 "1".*--sheet'):
        read(book)
    assert [len(read(book, sheet=sheet)) for sheet in ("run a", "2", 2, "1", 3)] == [2, 2, 2, 3, 3]
    with pytest.raises(InputError, match=r'no sheet "4".*1 "Notes"'):
        read(book, sheet=4)


def test_a_hidden_table_gives_way_with_a_warning():
    book = xlsx({"Data": ROWS, "Old": ROWS[:3]}, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    with pytest.warns(ReadingWarning, match='not 2 "Old"'):
        assert len(read(book)) == 3


@every_format
@pytest.mark.parametrize("value", ["#DIV/0!", "=", "4.0.1"])
@pytest.mark.parametrize(("row", "column", "name"), [(1, 0, "A2"), (2, 1, "B3"), (3, 2, "C4"), (3, 0, "A4")])
def test_a_cell_without_a_number_is_named(make, value, row, column, name):
    with pytest.raises(InputError, match=f"cell {name}"):
        read(make(with_cell(row, column, value)))


@every_format
def test_a_row_skipped_for_an_error_names_its_cell(make):
    with pytest.warns(ReadingWarning, match=r"cell B3 \(#N/A\)"):
        assert len(read(make(with_cell(2, 1, "#N/A")))) == 2


@every_format
def test_a_whole_column_of_formulas_without_values_is_named(make):
    with pytest.raises(InputError, match="C2"):
        read(make({"Data": [HEADER, [1, 2, "="], [2, 4, "="]]}))


def test_zeros_that_stand_in_for_results_are_no_values():
    book = edited(xlsx({"Data": [*ROWS, [4, "=", 0.1], [5, "=B1", 0.1]]}), (b"<v />", b"<v>0</v>"))
    with pytest.raises(InputError, match="cell B5"):
        read(book)
    assert read(edited(book, (b"B1</f><v>0", b"B1</f><v>10"))).row(3).y.hi == Fraction(1, 10)
    assert len(read(edited(book, (b'fullCalcOnLoad="1"', b"")))) == 5


def test_cells_that_do_not_state_their_places():
    book = xlsx(with_cell(2, 1, "#DIV/0!"))
    places = [(f' r="{column}{row}"'.encode(), b"") for column in "ABC" for row in range(1, 5)]
    with pytest.raises(InputError, match="cell B3"):
        read(edited(book, *places))


def test_repeated_rows_and_cells_count_in_a_cell_name():
    book = ods({"Data": [[None], *([None, *row] for row in with_cell(2, 1, "=")["Data"])]})
    rows = b'<table:table-row table:number-rows-repeated="5"><table:table-cell/></table:table-row>'
    cells = b'<table:table-cell table:number-columns-repeated="26"/>'
    empty = b"<table:table-cell/>"
    with pytest.raises(InputError, match="cell AB8"):
        read(edited(book, (b"<table:table-row>" + empty + b"</table:table-row>", rows), (empty, cells)))


@pytest.mark.parametrize("make", [ods, xls])
def test_a_number_is_the_shortest_decimal_of_its_double(make):
    found = table(make({"Data": [["t", 450.0], [0.1 + 0.2, 1e-7], [1.10, 3.0], [1e22, -0.5]]}))
    assert found.layout.header == ["t", "450"]
    assert found.layout.sample == [["0.30000000000000004", "1.1", "1e+22"], ["1e-07", "3", "-0.5"]]


def test_only_text_cells_keep_their_typed_places():
    layout = table(xlsx({"Data": [["x", "y"], [1, "2,50"], [2, "4,00"]]})).layout
    assert (layout.sample[1], layout.lost_places, layout.decimal) == (["2,50", "4,00"], {0}, None)


def test_a_decimal_comma_cannot_turn_a_stored_point_into_thousands():
    with pytest.raises(InputError, match="--decimal"):
        read(xlsx({"Data": [HEADER, [1, 2.125, 1], [2, 4.125, 1]]}), decimal=",")


def test_dates_and_times():
    rows = [
        ["day", "moment", "clock", "elapsed"],
        [date(2024, 2, 28), datetime(2024, 2, 28, 23, 59), time(9, 5), timedelta(seconds=30)],
        [date(2024, 2, 29), datetime(2024, 2, 29), time(9, 5, 1, 500_000), timedelta(hours=25)],
    ]
    assert table(xlsx({"Data": rows})).layout.sample == [
        ["2024-02-28", "2024-02-29"],
        ["2024-02-28T23:59:00", "2024-02-29T00:00:00"],
        ["9:05:00", "9:05:01.5"],
        ["0:00:30", "25:00:00"],
    ]


@every_format
def test_percentages_get_a_warning(make):
    with pytest.warns(ReadingWarning, match="column C: a cell that shows 2% is read as 0.02"):
        read(make(with_cell(1, 2, Percent(0.02))))


def test_remarks_and_numbers_beside_the_table():
    assert ends_of(read(xlsx({"Data": [HEADER, [*ROWS[1], None, "g", 9.81], *ROWS[2:]]}))) == ENDS


def test_a_cell_merged_down_holds_for_each_row():
    rows = [HEADER, [1, 2, 0.1], [2, 4], [3, 6]]
    assert ends_of(read(xlsx({"Data": rows}, lambda book: book["Data"].merge_cells("C2:C4")))) == ENDS


def test_a_sheet_on_its_side_names_its_own_cells():
    turned = list(zip(*with_cell(3, 1, "oops")["Data"], strict=True))
    with pytest.raises(InputError, match="cell D2"):
        read(xlsx({"Data": turned}), transpose=True)


def test_texts_with_tabs_quotes_and_breaks_in_a_long_sheet(force_large):
    rows = [[*HEADER, "note"], *([x, 2 * x, 0.5, 'a\t"b"\nc' * (x % 7 == 0)] for x in range(1, 301))]
    force_large()
    data = read(xlsx({"Data": rows}))
    assert ends_of(data) == [(x, x, 2 * x - 0.5, 2 * x + 0.5) for x in range(1, 301)]
    assert data.place(299).endswith(" 301")


def test_the_limit_on_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(workbook, "FREE_EXPANSION", 10**6)
    bomb = bytearray(edited(xlsx({"Data": ROWS}), (b"</sheetData>", b" " * 3 * 10**6 + b"</sheetData>")))
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read(bytes(bomb))
    entry = bomb.rindex(b"xl/worksheets/sheet1.xml") - 46
    struct.pack_into("<I", bomb, entry + 24, 1000)  # the stated size
    with pytest.raises(InputError, match="damaged"):
        read(bytes(bomb))


def test_the_limit_on_the_span_of_a_sheet():
    with pytest.raises(InputError, match="reaches to XFD1048576"):
        read(xlsx({"Data": ROWS}, lambda book: book["Data"].cell(1048576, 16384, 1)))
    repeated = b'<table:table-row table:number-rows-repeated="1000000">'
    with pytest.raises(InputError, match="reaches to C4000000"):
        read(edited(ods({"Data": ROWS}), (b"<table:table-row>", repeated)))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (zipped({"a.csv": "x,y"}), {}, "unzip -p"),
        (compound_file(b"", "EncryptedPackage"), {}, "password"),
        (compound_file(b"", "WordDocument"), {}, "workbook"),
        (xlsx({"Data": ROWS})[:-100], {}, "incomplete"),
        (xlsx({"Data": []}), {}, "no rows"),
        (b"x,y\n1,2", {"sheet": 1}, "--sheet"),
    ],
    ids=range(6),
)
def test_what_is_no_readable_workbook(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@every_format
def test_a_damaged_workbook_gets_rows_or_a_message(make):
    rng, whole, refused = random.Random(0), make({"Data": ROWS}), 0
    for _ in range(40):
        content = bytearray(whole)
        content[rng.randrange(len(whole.rstrip(b"\0")))] ^= 0xFF
        try:
            assert len(read(bytes(content)))
        except InputError:
            refused += 1
    assert refused


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def powers_of_ten(form):
    if form == "xlsx":
        raised = InlineFont(vertAlign="superscript")
        return xlsx({"Data": [["n", "y"], *([CellRichText("10", TextBlock(raised, str(k))), k] for k in (2, 3))]})
    if form == "ods":
        space = 'xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"'
        style = f'<style:style {space} style:name="T"><style:text-properties style:text-position="super 58%"/>'
        return edited(
            ods({"Data": [["n", "y"], ["10^2$", 2], ["10^3$", 3]]}),
            (b"<office:body>", f"{style}</style:style><office:body>".encode()),
            (b"^", b'<text:span text:style-name="T">'),
            (b"$", b"</text:span>"),
        )
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, y in enumerate(["y", 2, 3]):
        sheet.write_rich_text(row, 0, ["10", (str(y), xlwt.easyfont("escapement superscript"))] if row else ["n"])
        sheet.write(row, 1, y)
    return saved(book)


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_a_superscript_is_no_further_digit(form):
    with pytest.raises(InputError, match=r"A2.*10²"):
        read(powers_of_ten(form), y_err=0.1)


def test_percentages_whatever_the_order_of_attributes():
    book = edited(xlsx(with_cell(1, 2, Percent(0.02))), (b'r="C2" s="1" t="n"', b't="n" s="1" r="C2"'))
    with pytest.warns(ReadingWarning, match="column C"):
        read(book)


DAYS = [-1 / 480, 0.5, 1 - 1e-15, 70, *[90.25] * 300]
CLOCKS = ["-0:03:00", "12:00:00", "24:00:00", "1680:00:00", *["2166:00:00"] * 300]


def clocks(form):
    if form == "xlsx":

        def show_as_clock(book):
            for cell in book["Data"]["A"]:
                cell.number_format = "h:mm"

        return xlsx({"Data": [[days, 1] for days in DAYS]}, show_as_clock)
    if form == "ods":
        written = {-1 / 480: "-PT00H03M00S", 0.5: "PT12H", 1 - 1e-15: "PT24H00M00S", 70: "P70D", 90.25: "PT2166H"}
        changes = [(f'"float" office:value="{days}"', f'"time" office:time-value="{t}"') for days, t in written.items()]
        return edited(ods({"Data": [[days, 1] for days in DAYS]}), *((a.encode(), b.encode()) for a, b in changes))
    sheet, style = (book := xlwt.Workbook()).add_sheet("Data"), xlwt.easyxf(num_format_str="h:mm")
    for row, days in enumerate(DAYS):
        sheet.write(row, 0, days, style)
        sheet.write(row, 1, 1)
    return saved(book)


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_a_cell_that_shows_the_clock_keeps_its_days_and_its_sign(form):
    text = table(clocks(form)).text
    assert [text.line(number).split("\t")[0] for number in text.held] == CLOCKS


def test_whole_numbers_merged_down_in_xls_and_ods():
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, values in enumerate(ROWS):
        for column, value in enumerate(values if row == 0 else values[:2]):
            sheet.write(row, column, value)
    sheet.write_merge(1, 3, 2, 2, 1)
    one = b'office:value-type="float" office:value="1.0"'
    rows = [HEADER, [1, 2, 1.0], [2, 4], [3, 6]]
    for content in (
        saved(book),
        edited(ods({"Data": rows}), (one, b'table:number-rows-spanned="3" ' + one)),
    ):
        assert ends_of(read(content)) == [(x, x, 2 * x - 1, 2 * x + 1) for x in (1, 2, 3)]


def test_a_main_part_with_another_name():
    with zipfile.ZipFile(io.BytesIO(xlsx({"Data": ROWS}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    renamed = {name.replace("workbook", "w2"): part.replace(b"workbook.xml", b"w2.xml") for name, part in parts.items()}
    assert ends_of(read(zipped(renamed))) == ENDS


def test_timestamps_that_differ_within_the_zip():
    content = bytearray(xlsx({"Data": ROWS}))
    content[content.index(b"xl/workbook.xml", 200) - 20] ^= 1
    assert ends_of(read(bytes(content))) == ENDS


def test_a_password_is_named_in_every_format():
    locked_xls = compound_file(record(0x0809, struct.pack("<HH12x", 0x0600, 5)) + record(0x002F, bytes(6)))
    locked_ods = edited(ods({"Data": ROWS}), (b"<manifest/>", b"<manifest><encryption-data/></manifest>"))
    for content in (locked_xls, locked_ods):
        with pytest.raises(InputError, match="password"):
            read(content)


def test_a_superscript_in_a_bar_is_no_further_digit():
    bar = CellRichText("5±10", TextBlock(InlineFont(vertAlign="superscript"), "2"))
    with pytest.raises(InputError, match="10²"):
        read(xlsx({"Data": [["x", "y"], [1, "4±1"], [2, bar], [3, "6±1"]]}))


def test_days_beside_a_clock_and_a_date_beyond_the_calendar():
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, days in enumerate([0.5, 70.5]):
        sheet.write(row, 0, days, xlwt.easyxf(num_format_str="d h:mm"))
        sheet.write(row, 1, 20240131, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    assert table(saved(book)).layout.sample == [["12:00:00", "1692:00:00"], ["20240131", "20240131"]]


def test_a_cell_merged_down_beside_values_with_bars():
    book = xlsx({"Data": [["x", "y"], [1, "2±1"], [None, "3±1"]]}, lambda book: book["Data"].merge_cells("A2:A3"))
    assert ends_of(read(book)) == [(1, 1, 1, 3), (1, 1, 2, 4)]
