"""A file as people save it gives the same table as a clean one."""

import codecs
import gzip

import pytest
from numpy import nan

from tests.tables.support import assert_holds, noted, read, refusal

HEADER = "time,level,débit\n"
BODY = "0,1.5,1200.25\n10,-0.25,1300\n20,2,7.125\n"
CLEAN = HEADER + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr crlf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "zero bytes": CLEAN.replace("1300", "1300\0\0") + "\0" * 40,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": "  " + CLEAN.replace(",", "   ").replace("\n", "\n  "),
    "numpy's header": "# " + CLEAN.replace(",", " "),
    "declared separator": "sep=;\n" + EUROPEAN,
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": HEADER + '0,"1,5","1200,25"\n10,"-0,25",1300\n20,2,"7,125"\n',
    "thousands by points": EUROPEAN.replace("1200", "1.200").replace("1300", "1.300"),
    "thousands by commas": CLEAN.replace("1200.25", '"1,200.25"').replace("1300", '"1,300"'),
    "thousands by spaces": EUROPEAN.replace("1200", "1\u00a0200").replace("1300", "1 300"),
    "signs and exponents": CLEAN.replace("-", "\u2212").replace("1.5", "+15D-1").replace(",2,", ",2.,"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "quoted after spaces": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.split()),
    "stray spaces": CLEAN.replace(",", " , "),
    "title": "Plant history\n\n" + CLEAN,
    "padded title": "Plant history,,\n,,\n" + CLEAN,
    "title with a comma": "Line 2, north\n" + EUROPEAN,
    "date as title": "2024-01-31\n" + CLEAN,
    "metadata": "Site,North\nExported,2024-01-31\nRows,3\n\n" + CLEAN,
    "wide metadata": "Site,North,Line,Two\n" + CLEAN,
    "comments": "# one\n# two, three, four, five\n" + CLEAN.replace("10,", "# pause\n10,"),
    "descriptions": HEADER + "Elapsed,Tank level,Feed flow\ns,m,kg/h\n" + BODY,
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the data": HEADER + BODY.replace("\n", ",\n"),
    "trailing separators in the header": HEADER.replace("\n", ",\n") + BODY,
    "one trailing separator": CLEAN.replace("1300", "1300,"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.split()),
    "footer": CLEAN + "\nAverage,1.08,835.8\n3 rows exported\n",
    "repeated header": CLEAN.replace("20,2", HEADER + "20,2"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(tmp_path, form):
    table = read(tmp_path, FORMS[form])
    assert_holds(table, [0, 10, 20], level=[1.5, -0.25, 2], débit=[1200.25, 1300, 7.125])
    assert (table.data.index.name, table.timed, table.start) == ("time", True, None)


def test_a_clean_file_has_no_notes(tmp_path):
    assert read(tmp_path, CLEAN).notes == ()


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("title", ["line 1", "Plant history"]),
        ("footer", ["1 row with no time", "line 6", "Average"]),
        ("footer", ["1 remark", "line 7"]),
        ("windows-1252", ["Windows-1252", "option encoding"]),
    ],
)
def test_what_is_skipped_or_assumed_is_noted(tmp_path, form, words):
    assert noted(read(tmp_path, FORMS[form]), *words)


def test_another_code_page_is_an_option(tmp_path):
    content = "time;уровень\n0;1\n".encode("cp1251")
    assert list(read(tmp_path, content, encoding="cp1251").data) == ["уровень"]
    assert "export.csv:1: this is not utf-8" in refusal(tmp_path, content, encoding="utf-8")


def test_one_windows_byte_does_not_spoil_utf8(tmp_path):
    table = read(tmp_path, "time,débit\n0,arrêt\n".encode() + "1,arrêt\n".encode("cp1252"))
    assert_holds(table, [0, 1], débit=["arrêt", "arrêt"])


@pytest.mark.parametrize("units", ["min,m,°C", "[min],[m],[°C]", "(min),(m),(°C)"])
def test_a_row_of_units(tmp_path, units):
    table = read(tmp_path, f"t,h,temp\n{units}\n0,1,2\n2,3,4\n")
    assert_holds(table, [0, 120], h=[1, 3], temp=[2, 4])
    assert table.units == {"h": "m", "temp": "°C"}


def test_units_that_are_spelled_out(tmp_path):
    table = read(tmp_path, "Time,level,flow\nhours,metres,litres per hour\n0,1,2\n1,3,4\n")
    assert_holds(table, [0, 3600], level=[1, 3], flow=[2, 4])
    assert table.units == {"level": "metres", "flow": "litres per hour"}


def test_units_in_names_and_in_cells(tmp_path):
    table = read(tmp_path, "Time (h),level [m],x[1],flow (raw),valve\n0,1,2,3,40 %\n1,1,2,3,42.5 %\n")
    assert table.units == {"level [m]": "m", "valve": "%"}
    assert table.column("level").to_dict() == {0: 1, 3600: 1}
    assert list(table.column("valve")) == [40, 42.5]


def test_no_header(tmp_path):
    table = read(tmp_path, BODY, time=1)
    assert_holds(table, [0, 10, 20], column2=[1.5, -0.25, 2], column3=[1200.25, 1300, 7.125])
    assert table.name(3) == "column3"


def test_no_header_below_a_title_with_dates(tmp_path):
    table = read(tmp_path, "History\n2024-01-01 00:00,Bad,1\n2024-01-01 00:01,2,3\n")
    assert_holds(table, [0, 60], column2=[nan, 2], column3=[1, 3])


def test_tags_that_are_numbers(tmp_path):
    assert list(read(tmp_path, "time,101,102\n0,1,2\n1,3,4\n").data) == ["101", "102"]
    assert list(read(tmp_path, "\n101,102\n1,2\n", header=2).data) == ["101", "102"]


def test_header_zero_makes_the_first_line_data(tmp_path):
    assert list(read(tmp_path, "on,run\noff,stop\n", header=0).column(1)) == ["on", "off"]


def test_no_time_column(tmp_path):
    rows = read(tmp_path, "a,b\n1,2\n3,4\n")
    assert (rows.timed, rows.data.index.name, list(rows.data.index)) == (False, "row", [0, 1])
    assert_holds(
        read(tmp_path, "a,b\n1,2\n3,4\n", every="1.5 min").require_time(), [0, 90], a=[1, 3], b=[2, 4]
    )
    with pytest.raises(ValueError, match=r"option time.*option every"):
        rows.require_time()


def test_an_empty_line_among_counted_rows_is_noted(tmp_path):
    table = read(tmp_path, "a\n1\n\n3\nNaN\n5\n", every=1)
    assert_holds(table, [0, 1, 2, 3], a=[1, 3, nan, 5])
    assert noted(table, "do not count as rows", "line 2")


@pytest.mark.parametrize("first", ["Bad,2", "Unplugged,2", "(1.5)?,2", ",2"])
def test_a_damaged_first_row_still_counts(tmp_path, first):
    assert_holds(read(tmp_path, f"a,b\n{first}\n3,4\n5,6\nThe end\n"), [0, 1, 2], a=[nan, 3, 5], b=[2, 4, 6])


@pytest.mark.parametrize("units", ["-,-", "m,1", "-,kg/h"])
def test_a_row_of_units_does_not_count(tmp_path, units):
    assert_holds(read(tmp_path, f"a,b\n{units}\n3,4\n5,6\n"), [0, 1], a=[3, 5], b=[4, 6])


def test_one_column_with_decimal_commas(tmp_path):
    assert_holds(read(tmp_path, "level\n1,5\n2\n3,25\n"), [0, 1, 2], level=[1.5, 2, 3.25])


def test_date_and_time_between_blanks(tmp_path):
    for header in ("time x", "Date Time x"):
        assert_holds(
            read(tmp_path, f"{header}\n2024-01-01 00:00 1\n2024-01-01 00:05 2\n"), [0, 300], x=[1, 2]
        )


def test_short_labels_between_blanks(tmp_path):
    assert_holds(read(tmp_path, "time pump\n0 on\n5 off\n"), [0, 5], pump=["on", "off"])


def test_transposed_with_names(tmp_path):
    table = read(tmp_path, "Title\ntime,0,5,10\na,1,2,3\nb,4,5,6\n", transpose=True)
    assert_holds(table, [0, 5, 10], a=[1, 2, 3], b=[4, 5, 6])


def test_columns_with_one_name_stay_apart(tmp_path):
    table = read(tmp_path, "time,a,a,,a\n0,1,2,3,4\n")
    assert_holds(table, [0], a=[1], a_2=[2], column4=[3], a_3=[4])
    assert noted(table, "named 'a'")


def test_a_short_line_keeps_its_place(tmp_path):
    table = read(tmp_path, "a,b\n1,2\n3\n5,6\n7,8\n")
    assert_holds(table, [0, 1, 2, 3], a=[1, 3, 5, 7], b=[2, nan, 6, 8])
    assert noted(table, "fewer than 2 cells", "line 3")


def test_between_blanks_a_short_line_shifts_nothing(tmp_path):
    table = read(tmp_path, "time a b\n0 1 2\n1   4\n2 5 6\n")
    assert_holds(table, [0, 1, 2], a=[1, nan, 5], b=[2, nan, 6])


def test_lines_are_counted_through_empty_rows_and_quoted_breaks(tmp_path):
    table = read(tmp_path, 'Title\ntime,a,remark\n0,1,"two\nlines"\n\n1,2\n2,Bad,\n')
    assert noted(table, "'Bad'", "line 7")
    assert table.column("remark").iloc[0] == "two\nlines"


def test_damage_far_below_the_first_lines(tmp_path):
    lines = [f"{row},{row}.5,1" for row in range(1000)]
    lines[700], lines[800] = "700,I/O Timeout,1,", "800"
    table = read(tmp_path, "time,a,b\n" + "\n".join(lines))
    assert list(table.data.index[table.data["a"].isna()]) == [700, 800]
    assert table.data.loc[999, "a"] == 999.5
    assert noted(table, "I/O Timeout", "line 702")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,a\n", "no rows of data"),
        ("time,a\n0,1,5\n1,2,5\n", "export.csv:2: this line has more cells than the header on line 1"),
        ("time,a\n0,1\n1,2\n2,3,5\n", "export.csv:4: this line has more cells"),
        ('time,a\n0,1\n1,"2\n2,3\n3,4\n', "export.csv:3: a quote"),
        (gzip.compress(CLEAN.encode() * 9, mtime=0), "not text"),
        (",".join("1" * 10_001), "limit of 10,000 columns"),
        ("time,a\n0," + "x" * 200_000, "too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(tmp_path, content, message):
    assert message in refusal(tmp_path, content)
