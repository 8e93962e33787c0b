"""The influent of BSM1: the generator against its stated means, and the layouts of files."""

import numpy as np
import pytest

import cosim
from tests.support import PLANTS, problems_in

DAY = 86400
MEAN = {"SI": 30, "SS": 69.5, "XI": 51.2, "XS": 202.32, "XBH": 28.17, "SNH": 31.56, "SND": 6.95, "XND": 10.59}
PORTS = ["SI", "SS", "XI", "XS", "XBH", "XBA", "XP", "SO", "SNO", "SNH", "SND", "XND", "SALK", "Q"]
NAMED = "SI,SS,XI,XS,XBH,SNH,SND,XND,SALK"
NINE = "1,2,3,4,5,10,11,12,13"
THIRTEEN = "1,2,3,4,5,0,0,0,0,10,11,12,13"


def influent(duration, every="15 min", seed=1, **options):
    component = {"type": "python", "object": f"{PLANTS / 'bsm1' / 'influent.py'}:Influent", **options}
    scenario = cosim.Scenario(
        duration=duration, seed=seed, components={"in": component}, record={"every": every}
    )
    return scenario.run().signals.rename(columns=lambda name: name.removeprefix("in."))


@pytest.fixture
def played(tmp_path):
    def play(text, **options):
        (tmp_path / "influent.csv").write_text(text)
        return influent("2 d", "6 h", file=str(tmp_path / "influent.csv"), **options)

    return play


def test_a_dry_week_averages_to_the_constant_influent():
    week = influent("7 d", variation=0).iloc[:-1]
    assert week.Q.mean() == pytest.approx(18446)
    assert {name: np.average(week[name], weights=week.Q) for name in MEAN} == pytest.approx(MEAN)
    days = week.Q.to_numpy().reshape(7, 96)
    assert days[6] == pytest.approx(0.88 * days[2])
    assert 2 < days[2].argmin() / 4 < 6
    assert 10 < days[2].argmax() / 4 < 14


def test_days_vary_by_the_stated_share_and_with_the_seed():
    flat = {"every": "1 d", "swing": 0, "weekend": 1, "variation": 0.1}
    flows = influent("200 d", **flat).Q / 18446
    assert flows.mean() == pytest.approx(1, abs=3 * 0.1 / 200**0.5)
    assert flows.std() == pytest.approx(0.1, abs=3 * 0.1 / 400**0.5)
    assert list(influent("3 d", **flat).Q / 18446) == list(flows.iloc[:4])
    assert set(influent("3 d", seed=2, **flat).Q / 18446).isdisjoint(flows)


def test_rain_adds_its_volume_and_no_load():
    dry, wet = influent("4 d"), influent("4 d", rain={"dry": "2 d", "lasts": "6 h", "flow": 20000})
    rain = wet.Q - dry.Q
    assert (rain.loc[: 2 * DAY] == 0).all()
    assert rain.max() == pytest.approx(20000 * (1 - np.exp(-3)))
    assert rain.sum() / 96 == pytest.approx(20000 / 4)
    for name in MEAN:
        assert np.allclose(wet[name] * wet.Q, dry[name] * dry.Q)


@pytest.mark.parametrize(
    "text",
    [
        f"0,{THIRTEEN},24\n0.5,{THIRTEEN},48\n",
        f"0,{THIRTEEN},99,24,15,0\n0.5,{THIRTEEN},99,48,15,0\n",
        f"0,{THIRTEEN},24\n0.5,{THIRTEEN},48\n1,{THIRTEEN},24\n",
        f"245,{THIRTEEN},24\n245.5,{THIRTEEN},48\n".replace(",", "\t"),
        f"t,Q,{NAMED}\n0,24,{NINE}\n0.5,48,{NINE}\n",
        f"time,q,{NAMED.lower()}\n0,24,{NINE}\n43200,48,{NINE}\n",
        f"time [h],Q [m3/h],{NAMED}\n0,1,{NINE}\n12,2,{NINE}\n".replace("SNH", "SNH [mg N/l]"),
        f"date,Q,{NAMED}\n2024-01-01 00:00,24,{NINE}\n2024-01-01 12:00,48,{NINE}\n",
        f"t,Q,{NAMED}\n0,24,{NINE}\n0.25,,{NINE}\n0.5,48,{NINE}\n0.75,36,{NINE}\n",
        f"Q,t,{NAMED}\n24,0,{NINE}\n48,0.5,{NINE}\n",
    ],
    ids=["bare", "with TSS", "closed", "late", "named", "seconds", "units", "dates", "gap", "t second"],
)
def test_a_file_is_interpolated_and_repeats(played, text):
    rows = played(text)
    assert list(rows.Q) == pytest.approx([24, 36, 48, 36, 24, 36, 48, 36, 24])
    assert list(rows[PORTS[:-1]].iloc[3]) == [float(value) for value in THIRTEEN.split(",")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,Q\n0,1\n1,1\n", "no column SI, SS, XI, XS, XBH, SNH, SND, XND, SALK."),
        (f"Q,when,{NAMED}\n24,0,{NINE}\n48,0.5,{NINE}\n", "no time column was found. Set the option time"),
        ("0,1,2\n1,1,2\n", "give no header and this order"),
        (f"t,Q,{NAMED}\n0,24,{NINE}\n1,-9999,{NINE}\n", "Q has the value -9999"),
        (f"t,Q [kg],{NAMED}\n0,24,{NINE}\n1,24,{NINE}\n", "Q is in kg"),
        (f"t,Q,{NAMED}\n0,24,{NINE}\n", "two times or more"),
    ],
)
def test_a_file_that_cannot_be_an_influent_is_refused(played, text, message):
    [problem] = problems_in(lambda: played(text))
    assert "components.in.file" in problem
    assert message in problem
