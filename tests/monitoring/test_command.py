import pandas as pd
import pytest
from typer.testing import CliRunner

import cosim
from cosim.cli import application

HISTORY = (
    "Zeit;Füllstand [m]\n01.02.2024 10:00;0,1\n"
    "01.02.2024 10:01;4,5\n01.02.2024 10:02;Bad\n01.02.2024 10:03;0,2\n"
)
ARGUMENTS = ("chart.yaml", "history.csv", "--date-order", "dmy")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "history.csv").write_text(HISTORY, "cp1252")
    (tmp_path / "chart.yaml").write_text("type: shewhart\ninput: füllstand\nmean: 0\nsd: 1\n", "utf-8")


def detect(*arguments):
    return CliRunner().invoke(application(), ["detect", *arguments], catch_exceptions=False).stdout


def test_alarms_are_listed_and_stored_with_their_dates():
    shown = " ".join(detect(*ARGUMENTS, "--out", "found.parquet").split())
    assert "2024-02-01 10:01:00 2024-02-01 10:03:00 füllstand Alarms: 1, in 2 of 4 rows." in shown
    assert pd.read_parquet("found.parquet").set_index("time")["alarm"].idxmax() == pd.Timestamp(
        "2024-02-01 10:01"
    )


def test_tuning_prints_the_limit():
    assert float(detect(*ARGUMENTS, "--tune", "0").split()[1]) == pytest.approx(4.5, rel=0.002)


def test_a_suspect_is_no_formula_in_a_spreadsheet():
    detect(*ARGUMENTS, "--set", "suspects={füllstand: =1+1}", "--out", "found.csv")
    assert pd.read_csv("found.csv")["suspect"][1] == "'=1+1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*ARGUMENTS, "--out", "history.csv", "--force"], "the data that is being read"),
        ([*ARGUMENTS, "--out", "no/folder.csv"], "cannot write the file"),
        ([*ARGUMENTS, "--set", "sd=-1"], "--set: sd: must be above 0"),
        ([*ARGUMENTS, "--tune", "5"], "a share lies from 0 to below 1"),
        (["parallel-units/pulsation", "history.csv"], "--name. Choose from: chart1, chart2"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        detect(*arguments)
