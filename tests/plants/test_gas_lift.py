"""The gas-lift scenarios, against the paper and the recomputed steady state."""

import numpy as np
import pytest

import cosim

HOUR = 3600
LIFT = [f"plant.lift{i}" for i in range(1, 6)]
PRODUCTIVITY = np.array([2.51, 1.63, 1.62, 4.75, 0.232])


def lift_while_short(result):
    return result.signals.loc[15 * HOUR : 16 * HOUR, LIFT].mean().to_numpy()


def test_the_steady_state_has_the_recomputed_oil_rates():
    result = cosim.run("gas-lift/steady-state")
    rates = [result.kpis[f"oil{i}"] for i in range(1, 6)]
    assert rates == pytest.approx([23.3, 21.8, 47.9, 68.1, 21.9], abs=0.05)
    assert result.signals[LIFT].iloc[-1].to_numpy() == pytest.approx(8000, rel=1e-3)


@pytest.mark.parametrize("strategy", ["cascade", "integral-droop", "swing"])
def test_integral_action_brings_the_pressure_back_and_uses_all_the_gas(strategy):
    result = cosim.run(f"gas-lift/{strategy}")
    assert result.kpis["lowest_pressure"] < 199.5
    assert result.kpis["short_pressure"] == pytest.approx(200, abs=0.02)
    assert result.kpis["final_pressure"] == pytest.approx(200, abs=0.02)
    assert lift_while_short(result).sum() == pytest.approx(36000, rel=2e-3)


def test_simple_droop_settles_on_its_line_and_well_5_gives_the_most():
    result = cosim.run("gas-lift/droop")
    per_bar = 8000 / 200 * PRODUCTIVITY.sum() / PRODUCTIVITY
    assert result.kpis["short_pressure"] == pytest.approx(198.5, abs=0.02)
    assert result.kpis["final_pressure"] == pytest.approx(200 + 2000 / per_bar.sum(), abs=0.02)
    given = 8000 - lift_while_short(result)
    assert given == pytest.approx(4000 * per_bar / per_bar.sum(), rel=0.02)
    assert given.argmax() == 4
    steep = result.signals.loc[17 * HOUR :]
    assert steep["choke5"].max() > 50
    assert steep["plant.lift5"].to_numpy() == pytest.approx(
        8000 + 2000 * per_bar[4] / per_bar.sum(), rel=0.03
    )


def test_the_swing_producer_fails_only_below_the_other_wells_set_points():
    failed = cosim.run("gas-lift/swing-shortfall")
    assert failed.kpis["final_pressure"] < 170
    assert failed.signals["choke5"].iloc[-1] == 0
    held = cosim.run("gas-lift/swing-shortfall", overrides={"components.supply.points.1.1": 33000})
    assert held.kpis["final_pressure"] == pytest.approx(200, abs=0.05)


def test_very_low_supply_ends_with_one_steady_well():
    result = cosim.run("gas-lift/low-supply")
    assert result.kpis["late_oil_swing"] < 1e-3
    assert result.signals[LIFT].iloc[-1].tolist() == pytest.approx([500, 0, 0, 0, 0], abs=0.1)
    assert result.events.empty


def test_very_high_supply_says_that_it_is_beyond_the_compressibility_fit():
    result = cosim.run("gas-lift/high-supply")
    (warning,) = result.events.query("event == 'warning'").itertuples()
    assert "beyond the compressibility fit" in warning.detail
    assert 15 * HOUR < warning.time < 15.1 * HOUR
    assert result.kpis["beyond_fit"] > 9.9 * HOUR
    assert result.kpis["final_oil"] > 500


def test_the_oil_all_but_stops_at_six_times_the_papers_very_high_supply():
    changes = {"duration": "50 h", "components.supply.points.1.1": 3e6}
    oil = cosim.run("gas-lift/high-supply", overrides=changes).signals["plant.oil"]
    assert oil.iloc[-1] < 0.01 * oil.iloc[0]


def test_the_study_shows_what_each_fault_does():
    scenario = cosim.Study.load("gas-lift/strategies").scenario
    drifting = scenario("swing", "drift").run().signals.iloc[-1]
    assert drifting["pt"] == pytest.approx(200, abs=0.2)
    assert 200 - 0.7 * 12 < drifting["plant.pressure"] < 200 - 0.3 * 10

    swing, droop = (scenario(strategy, "link").run() for strategy in ("swing", "droop"))
    assert swing.signals.loc[1.1 * HOUR : 8.9 * HOUR, "choke5"].nunique() == 1
    assert swing.kpis["largest_excursion"] > 3 * droop.kpis["largest_excursion"]
    lost = (droop.signals["plant.oil"].iloc[0] - droop.signals["plant.oil"]).sum() * 60 / 1000
    assert droop.kpis["lost_tonnes"] == pytest.approx(lost, rel=0.01)
