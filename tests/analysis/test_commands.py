import csv
import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import cosim
from cosim.tables import TableOptions
from tests.analysis.support import invoke, planted

MARKUP = "</script><b>x</b>"
EXPORT = (
    "Zeit;Füllstand;=1+1\n;m;\n01/02/2024 10:00;1,5;1\n01/02/2024 10:01;-9999;2\n01/02/2024 10:02;2,5;3\n"
)
READING = ("export.csv", "--date-order", "dmy", "--missing", "-9999")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("export.csv").write_text(EXPORT, "cp1252")
    planted(300).rename(columns={"a": MARKUP}).to_csv("planted.csv")


@pytest.mark.parametrize(
    "name", ["clean", "describe", "detect", "fit-faults", "fit-model", "lags", "map-states"]
)
def test_every_table_option_is_a_flag(name):
    words = invoke(name, "--help").stdout.split()
    assert {f"--{option.replace('_', '-')}" for option in TableOptions.model_fields} <= set(words)


def test_flags_take_positions_and_switches():
    Path("bare.txt").write_text("0 1 2\n5 6 10\n")
    shown = invoke("describe", "bare.txt", "--transpose", "--header", "0", "--time", "1", "--time-unit", "h")
    assert shown.stdout.startswith("3 rows from 0 s to 7200 s, every 60 min.")


@pytest.mark.parametrize("out", ["clean.csv", "clean.parquet"])
def test_a_cleaned_table_reads_back_with_its_dates_and_units(out):
    done = invoke("clean", *READING, "--interpolate", "1row", "--bounds", "füllstand=[0,9]", "--out", out)
    assert "Read -9999 as missing" in done.stderr
    table = cosim.read_table(out)
    assert table.column("Füllstand").to_dict() == {0: 1.5, 60: 2, 120: 2.5}
    assert (str(table.start), table.units[table.name("Füllstand")]) == ("2024-02-01 10:00:00", "m")


def test_a_name_is_no_formula_in_a_spreadsheet():
    invoke("clean", *READING, "--out", "clean.csv")
    assert next(csv.reader(Path("clean.csv").read_text("utf-8-sig").splitlines()))[2] == "'=1+1"


@pytest.mark.parametrize(
    "arguments",
    [
        ["describe", "--reference", "y"],
        ["clean", "--average", "5rows", "--out", "x.csv"],
        ["lags"],
        ["lags", "--reference", "y"],
        ["fit-model", "--target", "y", "--select", "2", "--max-lag", "9"],
        ["map-states", "--size", "3", "--out", "x.csv"],
    ],
)
def test_plots_work_offline_and_keep_names_as_text(arguments):
    shown = invoke(*arguments, "planted.csv", "--plot", "page.html").stdout
    assert MARKUP in shown or arguments[0] == "clean"
    page = Path("page.html").read_text("utf-8")
    assert "<script src" not in page
    assert "<b>x" not in page
    assert r"\u003cb\u003ex" not in page
    assert "&#60;b&#62;x" in page


def test_a_printed_curve_is_the_sensors_curve():
    frame = planted(100)[["a"]] + 500
    frame.assign(y=2 - 3 * frame["a"] + 0.01 * frame["a"] ** 2).to_csv("pairs.csv")
    shown = invoke("fit-model", "pairs.csv", "--target", "y", "--degree", "2", "--out", "model.json").stdout
    assert_allclose(json.loads(shown.partition("curve:")[2]), [2, -3, 0.01], rtol=1e-6)
    assert json.loads(Path("model.json").read_text())["format"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["describe", "export.csv"], "the option --date-order"),
        (["describe", "export.csv", "--date-order", "dym"], "--date-order: expected 'dmy'"),
        (["clean", *READING, "--out", "export.csv", "--force"], "the data that is being read"),
        (["clean", *READING, "--out", "planted.csv"], "add --force"),
        (["clean", *READING, "--out", "x.csv", "--derive", "a"], "--derive: expected NAME=VALUE"),
        (["describe", *READING, "--plot", "x.png"], "must end in .html"),
        (["lags", "planted.csv", "--json"], "Name it with --reference"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        invoke(*arguments)
    assert Path("export.csv").read_text("cp1252") == EXPORT
