"""Workbooks, Parquet, runs and DataFrames; and the interface."""

import datetime
import pickle
import subprocess
import sys

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy import nan

from cosim.base.errors import InputError
from cosim.tables import TableOptions, read_table
from tests.support import environment
from tests.tables.support import assert_holds, noted, read, refusal

START = datetime.datetime(2024, 4, 3, 23, 45)
LATER = START + datetime.timedelta(minutes=15)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "history.xlsx")
    return folder / "history.xlsx"


def test_a_workbook_with_a_cover_a_title_and_units(tmp_path):
    rows = [
        ["History"],
        [],
        ["Time", "level", "flow"],
        [None, "m", "l/s"],
        [START, 1.234, "2,5"],
        [LATER, "Bad", "3,5"],
    ]
    rows.append([LATER + datetime.timedelta(seconds=1.5), 1 / 3, "#N/A"])
    table = read_table(workbook(tmp_path, Cover=[["Monthly report"]], Data=rows))
    assert_holds(table, [0, 900, 901.5], level=[1.234, nan, 1 / 3], flow=[2.5, 3.5, nan])
    assert (table.start, table.units) == (START, {"level": "m", "flow": "l/s"})
    assert noted(table, "sheet 'Data'", "option sheet")
    assert noted(table, "'Bad'", "line 6")


def test_sheets_and_excel_times(tmp_path):
    path = workbook(
        tmp_path,
        Split=[["Date", "Time", "x"], [START.date(), START.time(), 1], [LATER.date(), LATER.time(), 2]],
        Elapsed=[["time", "x"], [datetime.timedelta(0), 1], [datetime.timedelta(hours=25), 2]],
    )
    assert_holds(read_table(path), [0, 900], x=[1, 2])
    for sheet in ("elapsed", 2):
        assert_holds(read_table(path, sheet=sheet), [0, 90_000], x=[1, 2])
    with pytest.raises(InputError, match="Did you mean 'Split'"):
        read_table(path, sheet="Splat")


def test_a_workbook_with_a_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="XFD1048576"):
        read_table(tmp_path / "far.xlsx")


def test_a_workbook_needs_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(InputError, match="'analysis' extra"):
        read_table(workbook(tmp_path, Data=[[1]]))


def test_a_run_folder(tmp_path):
    schema = pa.schema(
        [
            pa.field("time", pa.float64(), metadata={"unit": "s"}),
            pa.field("plant.h1", pa.float32(), metadata={"unit": "cm"}),
            pa.field("lt1.state", pa.dictionary(pa.int8(), pa.string())),
        ]
    )
    columns = {"time": [45000.0, 45000.5], "plant.h1": [1.5, -999.9], "lt1.state": ["ok", "drift"]}
    pq.write_table(pa.table(columns, schema), tmp_path / "signals.parquet")
    table = read_table(tmp_path, missing=-999.9)
    assert_holds(table, [45000, 45000.5], **{"plant.h1": [1.5, nan], "lt1.state": ["ok", "drift"]})
    assert table.units == {"plant.h1": "cm"}


@pytest.mark.parametrize(
    "times",
    [
        pd.Index([0.0, 900.0]),
        pd.RangeIndex(0, 30, 15, name="time [min]"),
        pd.DatetimeIndex([START, LATER]),
        pd.DatetimeIndex([START, LATER], tz="Asia/Tokyo", name="when"),
        pd.to_timedelta([0, 15], unit="min"),
        pd.Index([str(START), str(LATER)], name="Timestamp"),
    ],
    ids=lambda index: str(index.dtype),
)
def test_frames_and_their_parquet_files(tmp_path, times):
    frame = pd.DataFrame({"x": [1, 2], "on": [True, False], "y": pd.array([None, 3], "Int64")}, times)
    frame.to_parquet(tmp_path / "frame.pq")
    for source in (frame, frame.rename_axis(times.name or "time").reset_index(), tmp_path / "frame.pq"):
        assert_holds(read_table(source), [0, 900], x=[1, 2], on=[1, 0], y=[nan, 3])


def test_a_frame_is_left_as_it_was():
    frame = pd.DataFrame({"time": [1.0, 0.0], "x": [-9999.0, 1.0], "y": [2.5, "Bad"]})
    before = frame.copy()
    table = read_table(frame, missing=-9999)
    assert_holds(table, [0, 1], x=[1, nan], y=[nan, 2.5])
    assert noted(table, "'Bad'", "row 2")
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("content", ["time,x,s\n5,1,a\n7,,b\n", "x\n1\n2\n"])
def test_reading_a_table_again_changes_nothing(tmp_path, content):
    table = pickle.loads(pickle.dumps(read(tmp_path, content)))
    again = read_table(table.data)
    pd.testing.assert_frame_equal(again.data, table.data)
    assert again.timed == table.timed


def test_finding_columns(tmp_path):
    table = read(tmp_path, "time, Tank  Level ,pH,PH\n0,1,2,3\n")
    assert [table.name(name) for name in ("tank level ", "pH", "PH")] == ["Tank Level", "pH", "PH"]
    with pytest.raises(InputError, match=r"export\.csv: no column 'tank levl'\. Did you mean 'Tank Level'"):
        table.column("tank levl")
    with pytest.raises(InputError, match="could be 'pH' or 'PH'"):
        table.column("ph")


def test_sources_that_are_no_table(tmp_path):
    assert "damaged" in refusal(tmp_path, b"PAR1\0\0\0")
    assert "workbook" in refusal(tmp_path, b"PK\x03\x04 and no more")
    for source, message in [
        (tmp_path / "exprot.csv", "Did you mean 'export.csv'"),
        (tmp_path, "folder of a run"),
        (tmp_path / ("x" * 300), "cannot read"),
        ("a\0b", "cannot read"),
        ([1, 2], "path or a DataFrame"),
        (pd.DataFrame(), "no rows"),
    ]:
        with pytest.raises(InputError, match=message):
            read_table(source)


def test_wrong_options_are_listed_at_once():
    wrong = {
        "timezone": "Europe/Berln",
        "encoding": "zip",
        "separator": "ab",
        "time_unit": "m",
        "decimals": ",",
    }
    with pytest.raises(InputError) as caught:
        TableOptions(**wrong)
    assert {problem.key[0] for problem in caught.value.problems} == set(wrong)
    with pytest.raises(InputError, match="no time column"):
        TableOptions(time="t", every=1)


def test_a_component_passes_on_its_options(tmp_path):
    class Component(TableOptions):
        column: str

    options = Component(column="x", every="2 min", separator="tab", missing=-1).table_options()
    assert_holds(read(tmp_path, "x\ty\n1\t-1\n2\t3\n", **options), [0, 120], x=[1, 2], y=[nan, 3])


def test_importing_the_options_loads_nothing_heavy():
    code = "import sys, cosim.tables.options; sys.exit(bool({'pandas', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], env=environment(), check=False).returncode == 0
