"""One history, written in the manner of several historians, spreadsheets and loggers."""

import pytest
from numpy import nan

from tests.tables.support import assert_holds, noted, read, refusal, with_times

EXPORTS = {
    "PI, a time column for each tag": (
        "LT1 time,LT1,FT1 time,FT1\n13-Mar-24 08:00:00,1.5,13-Mar-24 08:00:00,20\n"
        "13-Mar-24 08:01:00,I/O Timeout,13-Mar-24 08:00:30,21\n13-Mar-24 08:02:00,1.7,,\n"
    ),
    "PI Web API": (
        "Name,Timestamp,Value,Good\nLT1,2024-03-13T08:00:00Z,1.5,True\nLT1,2024-03-13T08:01:00Z,248,False\n"
        "LT1,2024-03-13T08:02:00Z,1.7,True\n"
    ),
    "Wonderware": (
        "DateTime,TagName,Value,Quality\n2024-03-13 08:00:00.0000000,LT1,1.5,0\n"
        "2024-03-13 08:01:00.0000000,LT1,NULL,1\n2024-03-13 08:02:00.0000000,LT1,1.7,0\n\n(3 rows affected)\n"
    ),
    "Ignition, wide": "t_stamp,LT1\n1710316800000,1.5\n1710316860000,null\n1710316920000,1.7\n",
    "Ignition, tall": (
        "path,value,quality,timestamp\nLT1,1.5,Good,Wed Mar 13 08:00:00 CET 2024\n"
        "LT1,0,Bad_Stale,Wed Mar 13 08:01:00 CET 2024\nLT1,1.7,Good,Wed Mar 13 08:02:00 CET 2024\n"
    ),
    "WinCC": (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"\r\n'
        '"LT1";"13.03.2024 08:00:00";1,5;1;45364333333,3333\r\n'
        '"FT1";"13.03.2024 08:00:00";20;1;45364333333,3333\r\n'
        '"LT1";"13.03.2024 08:01:00";;1;45364334027,7778\r\n'
        '"LT1";"13.03.2024 08:02:00";1,7;1;45364334722,2222\r\n'
    ).encode("utf-16"),
    "French Excel": (
        "Date;Heure;LT1\r\n13-févr.-24;08h00;1,5\r\n13-févr.-24;08h01;#VALEUR!\r\n13-févr.-24;08h02;1,7\r\n;;\r\n"
    ).encode("cp1252"),
    "German Excel": "Zeit;LT1\r\nMinuten;Meter\r\n0;1,5\r\n1;#NV\r\n2;1,7\r\n",
    "Campbell logger": (
        '"TOA5","Weir","CR1000","1234","Std.32","CPU:weir.CR1","5678","Table1"\n"TIMESTAMP","RECORD","LT1"\n'
        '"TS","RN","m"\n"","","Smp"\n"2024-03-13 08:00:00",0,1.5\n"2024-03-13 08:01:00",1,"NAN"\n'
        '"2024-03-13 08:02:00",2,1.7\n'
    ),
    "aligned text": "time  LT1          Feed flow\n0     1.5  20\n60    I/O Timeout  21\n120   1.7  22\n",
    "stopwatch": "Time (mm:ss),LT1\n00:00,1.5\n01:00,\n02:00,1.7\n",
    "t in second place": "LT1,t\n1.5,0\n,60\n1.7,120\n",
}


@pytest.mark.parametrize("content", EXPORTS.values(), ids=EXPORTS)
def test_every_export_gives_the_same_signal(tmp_path, content):
    assert read(tmp_path, content).numbers("LT1").fillna(-1).to_dict() == {0: 1.5, 60: -1, 120: 1.7}


def test_each_signal_keeps_the_times_of_its_own_column(tmp_path):
    table = read(tmp_path, EXPORTS["PI, a time column for each tag"])
    assert_holds(table, [0, 30, 60, 120], LT1=[1.5, nan, nan, 1.7], FT1=[20, 21, nan, nan])


def test_a_dated_title_does_not_choose_the_separator(tmp_path):
    content = "Plant A, line 2, export of 13/03/2024\n\ntime,x\n0,1\n10,2\n"
    assert_holds(read(tmp_path, content), [0, 10], x=[1, 2])


def test_a_title_with_more_words_than_there_are_columns(tmp_path):
    table = read(tmp_path, "Tank farm, March 2024\n\nlevel flow\n1.5 20\n1.6 21\n", every=10)
    assert_holds(table, [0, 10], level=[1.5, 1.6], flow=[20, 21])


def test_a_number_in_the_title_does_not_turn_tabs_into_blanks(tmp_path):
    content = "Logger 7\ntime\tx\ty\n0\t\t1\n10\t2\t3\n"
    assert_holds(read(tmp_path, content), [0, 10], x=[nan, 2], y=[1, 3])


@pytest.mark.parametrize(
    "stamp",
    [
        "13.03.2024 08:00:0{}:000",
        "2024-03-13-08:00:0{}",
        "13/03/2024 - 08:00:0{}",
        "08:00:0{} 13/03/2024",
        "13. März 2024 08:00:0{}",
        "2024年3月13日 8:00:0{}",
        "Wed Mar 13 08:00:0{} 2024",
    ],
)
def test_rarer_notations(tmp_path, stamp):
    table = read(tmp_path, with_times([stamp.format(0), stamp.format(5)]))
    assert (str(table.start), list(table.data.index)) == ("2024-03-13 08:00:00", [0, 5])


@pytest.mark.parametrize("dates", [("2024-03-13", "2024-03-14"), (45364, 45365), (20240313, 20240314)])
@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("Time", ("08:00", "09:00")),
        ("Time", ("0800", "0900")),
        ("Time", ("080000", "090000")),
        ("Time", (0.333333333, 0.375)),
        ("Time", ("1899-12-30 08:00:00", "1899-12-30 09:00:00")),
        ("Hour", (8, 9)),
    ],
)
def test_a_date_and_a_time_of_day_in_any_notation(tmp_path, dates, name, times):
    cells = [f"{date};{time}" for date in dates for time in times]
    table = read(tmp_path, with_times(cells, f"Date;{name}"))
    assert_holds(table, [0, 3600, 86400, 90000], x=range(4))
    assert str(table.start) == "2024-03-13 08:00:00"


def test_naming_only_the_date_column_does_not_merge_each_days_rows(tmp_path):
    content = with_times(["2024-03-13;08:00", "2024-03-13;09:00"], "Date;Time")
    assert_holds(read(tmp_path, content, time="Date"), [0, 3600], x=[0, 1])


def test_a_date_may_stand_on_its_first_row_only(tmp_path):
    table = read(tmp_path, with_times(["13/03/2024;23:00", ";23:30", "14/03/2024;00:00"], "Date;Time"))
    assert_holds(table, [0, 1800, 3600], x=range(3))
    assert noted(table, "take the one above", "line 3")


def test_bare_numbers_that_start_over_each_day_need_their_unit(tmp_path):
    content = with_times(["2024-03-13;8", "2024-03-13;9", "2024-03-14;8"], "Date;Time")
    assert "option time_unit" in refusal(tmp_path, content)
    assert_holds(read(tmp_path, content, time_unit="h"), [0, 3600, 86400], x=range(3))


def test_a_date_beside_elapsed_seconds_is_a_label(tmp_path):
    content = with_times(["2024-03-13;0", "2024-03-13;60", "2024-03-14;90000"], "Date;Time")
    assert list(read(tmp_path, content).data.index) == [0, 60, 90000]


def test_a_timestamp_that_may_count_seconds_is_not_taken_for_days(tmp_path):
    assert "time_unit to s or excel" in refusal(tmp_path, with_times([36000, 36010, 36020], "timestamp"))
    assert_holds(read(tmp_path, with_times([45364, 45365], "timestamp")), [0, 86400], x=[0, 1])
