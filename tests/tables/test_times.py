import numpy as np
import pandas as pd
import pytest
from numpy import nan

from tests.tables.support import assert_holds, noted, read, refusal, with_times

START = pd.Timestamp("2024-03-12 11:45")
SECONDS = [0, 1800, 45_000, 2 * 86_400]
STAMPS = [START + pd.Timedelta(seconds=seconds) for seconds in SECONDS]


@pytest.mark.parametrize(
    "notation",
    [
        "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%Y/%m/%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S,000",
        "%d/%m/%Y %H:%M", "%d/%m/%y %H:%M", "%d.%m.%Y %H:%M:%S", "%d.%m.%y %H:%M",
        "%d-%m-%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M:%S %p", "%d-%b-%y %H:%M:%S",
        "%d %B %Y %H:%M", "%b %d, %Y %I:%M %p", "%a, %d %b %Y %H:%M", "%Y%m%d%H%M%S",
        "%d.%m.%Y %H.%M.%S", "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M",
    ],
)  # fmt: skip
def test_notations(tmp_path, notation):
    table = read(tmp_path, with_times(stamp.strftime(notation) for stamp in STAMPS))
    assert_holds(table, SECONDS, x=range(4))
    assert table.start == START


def test_a_comma_file_with_spaces_in_its_dates(tmp_path):
    content = with_times(stamp.strftime("%d %b %Y %H:%M:%S") for stamp in STAMPS).replace(";", ",")
    assert_holds(read(tmp_path, content), SECONDS, x=range(4))


@pytest.mark.parametrize(
    ("header", "notation"),
    [
        ("Date;Time", "%d/%m/%Y;%H:%M"),
        ("Zeit;Tag", "%H:%M:%S;%d.%m.%Y"),
        ("d;c", "%Y-%m-%d 00:00:00;%I:%M %p"),
    ],
)
def test_date_and_time_in_two_columns(tmp_path, header, notation):
    content = with_times((stamp.strftime(notation) for stamp in STAMPS), header)
    for options in ({}, {"time": header.split(";")}):
        table = read(tmp_path, content, **options)
        assert_holds(table, SECONDS, x=range(4))
        assert table.start == START


def test_midnight_without_its_time_and_as_24_00(tmp_path):
    table = read(tmp_path, with_times(["1/13/2024", "1/13/2024 12:30 AM", "1/13/2024 24:00"]))
    assert list(table.data.index) == [0, 1800, 86_400]


@pytest.mark.parametrize("header", ["time", "Timestamp"])
@pytest.mark.parametrize("decimals", [5, 10])
def test_excel_serial_dates(tmp_path, header, decimals):
    days = [
        45363 + (11.75 * 3600 + seconds) / 86_400 for seconds in SECONDS
    ]  # Excel's 45363 is 12 March 2024
    table = read(tmp_path, with_times((f"{day:.{decimals}f}" for day in days), header))
    assert_holds(table, SECONDS, x=range(4))
    assert table.start == START
    assert noted(table, "Excel", "time_unit")


def test_a_serial_date_and_a_fraction_of_a_day(tmp_path):
    table = read(tmp_path, "Date,Time,x\n45363,0.5,1\n45364,0.25,2\n")
    assert_holds(table, [0, 18 * 3600], x=[1, 2])
    assert table.start == pd.Timestamp("2024-03-12 12:00")


def test_an_unknown_notation_is_refused_and_not_split_at_blanks(tmp_path):
    assert "cannot read '13/01/2024 10u30'" in refusal(
        tmp_path, "time,x\n13/01/2024 10u30,1\n13/01/2024 10u31,2\n"
    )


def test_numbers_that_may_be_seconds_or_serial_dates(tmp_path):
    content = with_times([45363, 45363.5, 45364])
    assert all(part in refusal(tmp_path, content) for part in ("export.csv:2: 45363", "time_unit"))
    assert list(read(tmp_path, content, time_unit="excel").data.index) == [0, 43_200, 86_400]
    assert list(read(tmp_path, content, time_unit="s").data.index) == [45363, 45363.5, 45364]
    assert list(read(tmp_path, with_times([45000, 45060])).data.index) == [45000, 45060]


@pytest.mark.parametrize("per_second", [1, 10**3, 10**9])
def test_unix_time(tmp_path, per_second):
    table = read(tmp_path, with_times((1710243900 + seconds) * per_second for seconds in SECONDS))
    assert_holds(table, SECONDS, x=range(4))
    assert table.start == START.tz_localize("UTC")


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("TIME", 1), ("t", 1), ("time_ms", 0.001), ("Time [min]", 60), ("time/h", 3600), ("Days", 86_400)],
)
def test_the_header_gives_the_unit_and_numbers_keep_their_origin(tmp_path, header, seconds):
    assert list(read(tmp_path, with_times([2, 4], header)).data.index) == [2 * seconds, 4 * seconds]


def test_a_temperature_is_not_time(tmp_path):
    assert not read(tmp_path, "T,p\n20,1\n19,2\n21,3\n").timed
    assert not read(tmp_path, "t [°C],p\n20,1\n21,2\n").timed


@pytest.mark.parametrize(
    "cells", [["0 s", "90 s"], ["0", "1.5 min"], ["0 min", "90 sec"], ["0:00:00", "0:01:30"]]
)
def test_durations(tmp_path, cells):
    assert list(read(tmp_path, with_times(cells)).data.index) == [0, 90]


def test_times_of_day_run_through_midnight(tmp_path):
    assert_holds(read(tmp_path, with_times(["23:30", "23:45", "00:15"])), [0, 900, 2700], x=range(3))


def test_ambiguous_dates_need_the_option(tmp_path):
    content = with_times(["03/04/2024 00:00", "04/04/2024 00:00"])
    message = refusal(tmp_path, content)
    assert all(part in message for part in ("export.csv:2:", "03/04/2024", "date_order", "dmy", "mdy"))
    assert list(read(tmp_path, content, date_order="dmy").data.index) == [0, 86_400]
    assert list(read(tmp_path, content, date_order="mdy").data.index) == [0, 31 * 86_400]
    assert "ambiguous" in refusal(tmp_path, with_times(["03/04/2024 08:00", "03/04/2024 09:00"]))


@pytest.mark.parametrize(
    "stamps",
    [
        ["03/04/2024 23:00", "04/04/2024 00:00"],
        ["04/03/2024 23:00", "04/04/2024 00:00"],
        ["24/04/03 23:00", "24/04/04 00:00"],
        ["03.04.2024 23:00"],
    ],
)
def test_running_through_midnight_or_dots_settle_the_order(tmp_path, stamps):
    table = read(tmp_path, with_times(stamps))
    assert table.start == pd.Timestamp("2024-04-03 23:00")
    assert noted(table, "is on 2024-04-03", "date_order")


def test_dates_that_may_be_year_first_are_not_spread_over_years(tmp_path):
    assert "ymd" in refusal(tmp_path, with_times(["24-03-15", "24-03-16"]))


@pytest.mark.parametrize(
    "bad", ["31/02/2024 00:00", "14/02/2024 25:00", "14/02/2024 00:00 XYZ", "14/02/20x4"]
)
def test_a_mistyped_time_is_refused(tmp_path, bad):
    content = with_times(["13/02/2024 00:00", bad, "15/02/2024 00:00"])
    assert f"export.csv:3: cannot read '{bad}'" in refusal(tmp_path, content)


@pytest.mark.parametrize(
    "zones", [("+02:00", "+01:00"), ("+0200", "+0100"), (" CEST", " CET"), (" UTC+2", " UTC+1")]
)
def test_offsets(tmp_path, zones):
    table = read(tmp_path, with_times(f"2024-10-27T02:30:00{zone}" for zone in zones))
    assert_holds(table, [0, 3600], x=[0, 1])
    assert table.start == pd.Timestamp("2024-10-27 00:30Z")


def test_times_with_and_without_offsets_do_not_mix(tmp_path):
    assert "export.csv:3:" in refusal(tmp_path, with_times(["2024-01-01T00:00Z", "2024-01-01T01:00"]))


def wall_clock(zone, start, step, count):
    return pd.date_range(start, periods=count, freq=f"{step}s", tz=zone).strftime("%Y-%m-%d %H:%M:%S")


@pytest.mark.parametrize("step", [60, 900, 1800, 3600])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2024-10-27"), ("Europe/London", "2023-10-29"), ("America/Denver", "2019-11-03"),
        ("Australia/Sydney", "2024-04-07"),
    ],
)  # fmt: skip
def test_the_hour_that_repeats(tmp_path, zone, start, step):
    count = 6 * 3600 // step
    content = with_times(wall_clock(zone, start, step, count))
    inferred, given = read(tmp_path, content), read(tmp_path, content, timezone=zone)
    for table in (inferred, given):
        assert_holds(table, np.arange(count) * step, x=range(count))
    assert noted(inferred, "end of summer time", "option timezone")
    assert (inferred.start, given.start) == (pd.Timestamp(start), pd.Timestamp(start, tz=zone))


def test_the_repeated_hour_in_a_reversed_a_sorted_and_a_long_table(tmp_path):
    stamps, seconds = wall_clock("Europe/Berlin", "2024-10-27", 900, 24), np.arange(24) * 900
    assert_holds(read(tmp_path, with_times(stamps[::-1])), seconds, x=range(23, -1, -1))
    assert list(read(tmp_path, with_times(sorted(stamps))).data.index) == list(seconds)
    long = "".join(f"{tag},{stamp},{row}\n" for row, stamp in enumerate(stamps) for tag in "ab")
    assert_holds(read(tmp_path, "tag,time,value\n" + long), seconds, a=range(24), b=range(24))


def test_a_year_with_both_changes(tmp_path):
    content = with_times(wall_clock("Europe/Berlin", "2024-01-01", 3600, 8784))
    assert_holds(read(tmp_path, content), np.arange(8784) * 3600, x=range(8784))
    assert len(read(tmp_path, content, timezone="UTC").data) == 8783


def test_one_repeated_row_in_that_hour_is_no_clock_change(tmp_path):
    stamps = list(wall_clock("UTC", "2024-10-27", 900, 24))
    table = read(tmp_path, with_times([*stamps[:10], *stamps[9:]]))
    assert list(table.data.index) == list(np.arange(24) * 900)


def test_the_hour_that_is_skipped(tmp_path):
    content = with_times(wall_clock("Europe/Berlin", "2024-03-31", 1800, 8))
    assert read(tmp_path, content, timezone="Europe/Berlin").data.index[-1] == 7 * 1800
    as_written = read(tmp_path, content)
    assert as_written.data.index[-1] == 9 * 1800
    assert noted(as_written, "2024-03-31", "option timezone")
    assert "no 2024-03-31 02:30" in refusal(
        tmp_path, with_times(["2024-03-31 02:30"]), timezone="Europe/Berlin"
    )


def test_rows_out_of_order_count_from_the_earliest(tmp_path):
    table = read(tmp_path, with_times([STAMPS[2], STAMPS[0], STAMPS[3], STAMPS[1]]))
    assert_holds(table, SECONDS, x=[1, 3, 0, 2])
    assert table.start == START
    assert noted(table, "Sorted", "line 3")


REPEATS = "time,x,state\n0,1,a\n5,2,b\n5,4,c\n5,,\n9,7,d\n"


@pytest.mark.parametrize(("rule", "x", "state"), [(None, 4, "c"), ("first", 2, "b"), ("mean", 3, "c")])
def test_repeated_times(tmp_path, rule, x, state):
    table = read(tmp_path, REPEATS, repeats=rule)
    assert_holds(table, [0, 5, 9], x=[1, x, 7], state=["a", state, "d"])
    assert noted(table, "2 rows with a repeated time", "line 4")


def test_repeated_times_kept_or_refused(tmp_path):
    np.testing.assert_array_equal(read(tmp_path, REPEATS, repeats="keep").data["x"], [1, 2, 4, nan, 7])
    assert "export.csv:4: this row has the same time as line 3" in refusal(
        tmp_path, REPEATS, repeats="refuse"
    )


def test_choosing_among_time_columns(tmp_path):
    content = "start,end,x\n2024-01-01,2024-01-02,1\n2024-01-03,2024-01-05,2\n"
    assert noted(read(tmp_path, content), "from the column 'start'", "'end'", "option time")
    assert list(read(tmp_path, content, time=" END").data.index) == [0, 3 * 86_400]
    assert "Did you mean 'end'?" in refusal(tmp_path, content, time="ende")
    assert "from 1 to 3" in refusal(tmp_path, content, time=0)
