"""The valley's sizes and instruments, from which the scenarios are made. Flows are in m3/s, levels in m.

A measurement such as L1 has the sensors `L1a` and `L1b`, the balance `L1c`, and the voter `L1`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cosim

HERE = Path(__file__).parent
Parts = dict[str, Any]


class Town(NamedTuple):
    demand: float
    area: float
    threshold: float
    """The level of S3 above which the main serves it: the lower, the higher its priority."""


TOWNS = [
    Town(0.030, 280, 2.4),
    Town(0.025, 200, 3.6),
    Town(0.035, 300, 3.0),
    Town(0.060, 560, 1.6),
    Town(0.055, 440, 1.8),
    Town(0.050, 480, 2.0),
    Town(0.045, 380, 2.2),
    Town(0.040, 320, 2.6),
    Town(0.035, 340, 2.8),
    Town(0.030, 260, 3.2),
    Town(0.025, 240, 3.4),
    Town(0.020, 160, 3.8),
]
INLINE_AREAS = [1000, 600, 2500, 1000]
INTAKE, MAIN = 0.4, 0.5
"""The flow from the reservoir, and the most that the main is built for."""
STEP = "10 min"
PATTERN = (
    "1 - 0.4*cos(2*pi*(time/3600 - 2)/24) - 0.2*cos(4*pi*(time/3600 - 2)/24) + 0.05*sin(2*pi*time/604800)"
)
"""Consumption over its mean: lowest at night, with a morning and an evening peak, and a weekly swing."""


class Gauge(NamedTuple):
    """What a sensor measures, its range, and its largest error."""

    truth: str
    range: tuple[float, float]
    tolerance: float


def _level(number: int) -> Gauge:
    return Gauge(f"plant.level[{number}]", (0, 6), 0.0015 * 6)


def _flow(variable: str, design: float = MAIN) -> Gauge:
    return Gauge(f"plant.{variable}", (-1.2 * design, 1.2 * design), 0.0025 * design)


def _town_flow(number: int, variable: str) -> Gauge:
    return _flow(f"town[{number}].{variable}", 2 * TOWNS[number - 1].demand)


MEASUREMENTS = {
    **{f"L{n}": _level(n) for n in range(1, 17)},
    **{f"Q{n}": _town_flow(n, "branch.q") for n in (1, 2, 3)},
    "Q4": _flow("tank[2].inflow"),
    "Q5": _flow("tank[4].outflow"),
}
GAUGES = {
    **{name + side: gauge for name, gauge in MEASUREMENTS.items() for side in "ab"},
    **{f"S{n}_in": _flow(f"tank[{n}].inflow") for n in (1, 3, 4)},
    **{f"S{n}_out": _flow(f"tank[{n}].outflow") for n in (1, 2, 3)},
    **{f"town{n}_{side}": _town_flow(n, f"{side}flow") for n in range(1, 13) for side in ("in", "out")},
    "after_town1": _flow("pipe[2].q"),
    "after_town4": _flow("pipe[8].q"),
    "town4_branch": _town_flow(4, "branch.q"),
}
# The meters that each balance adds, and those that it subtracts. None is a main sensor.
BALANCES = {
    "L1": (["S1_in"], ["S1_out"]),
    "L2": (["Q4b"], ["S2_out"]),
    "L3": (["S3_in"], ["S3_out"]),
    "L4": (["S4_in"], ["Q5b"]),
    **{f"L{n + 4}": ([f"town{n}_in"], [f"town{n}_out"]) for n in range(1, 13)},
    "Q1": (["S1_out"], ["after_town1"]),
    "Q2": (["after_town1"], ["Q4b"]),
    "Q3": (["S2_out"], ["S3_in"]),
    "Q4": (["after_town1"], ["Q2b"]),
    "Q5": (["town4_branch", "after_town4"], []),
}
AREAS = {f"L{n}": area for n, area in enumerate([*INLINE_AREAS, *(town.area for town in TOWNS)], 1)}
REMOTE = ("L1", "L2", "L3", "Q1", "Q2", "Q3", "Q4")
"""A turbine stands at the tank below it. So T3 has L4 and Q5 at hand, as each town has its own level."""


def month(
    description: str, *, validation: bool = True, channel: cosim.Channel | None = None
) -> cosim.Scenario:
    """A month without faults. Without `validation`, the rules read the main sensors, and there are no others.

    With a `channel`, the remote measurements reach the rules through it.
    """
    measured = {name: f"{name}.value" if validation else f"{name}a" for name in MEASUREMENTS}
    components = _plant() | _sensors(validation) | (_validation() if validation else {})
    if channel:
        links = {name: cosim.Link(input=measured[name], channel="fibre", timeout="15 min") for name in REMOTE}
        components |= {"fibre": channel} | {f"{name}_link": link for name, link in links.items()}
        measured |= {name: f"{name}_link" for name in links}
    signals = [*(gauge.truth for gauge in MEASUREMENTS.values()), *measured.values()]
    return cosim.Scenario(
        description=description,
        duration="30 d",
        seed=1,
        components=components | _rules(measured),
        record={"every": "1 h", "signals": [*signals, "T1", "T2", "T3", "towns.served"]},
        kpis=_kpis(validation),
    )


def _plant() -> Parts:
    inputs = {"intake": "intake", "pattern": "pattern", **{f"needle[{n}]": f"T{n}" for n in (1, 2, 3)}}
    inputs |= {f"{kind}[{n}]": f"towns.{kind}{n}" for kind in ("valve", "well") for n in range(1, 13)}
    parameters = {
        "inlineArea": INLINE_AREAS,
        "townArea": [town.area for town in TOWNS],
        "demand": [town.demand for town in TOWNS],
    }
    return {
        "intake": cosim.Source(value=INTAKE, unit="m3/s"),
        "pattern": cosim.Expression(formula=PATTERN, every=STEP),
        "plant": cosim.Fmu(model=HERE / "WaterSupply.mo", step=STEP, parameters=parameters, inputs=inputs),
    }


def _sensors(redundant: bool) -> Parts:
    return {
        name: cosim.Sensor(input=gauge.truth, every=STEP, noise=gauge.tolerance / 3, range=gauge.range)
        for name, gauge in GAUGES.items()
        if redundant or name.removesuffix("a") in MEASUREMENTS
    }


def _validation() -> Parts:
    def measured(names: list[str]) -> list[Parts]:
        return [{"input": name, "tolerance": GAUGES[name].tolerance} for name in names]

    parts: Parts = {}
    for name, (inflows, outflows) in BALANCES.items():
        sensors = measured([f"{name}a", f"{name}b"])
        balance = {"type": "flow_balance", "inflows": measured(inflows), "outflows": measured(outflows)}
        if name in AREAS:
            # Flows hold from one step to the next, so a reading is the mean since the one before.
            balance |= {"type": "level_balance", "levels": sensors, "area": AREAS[name], "readings": "mean"}
        parts[f"{name}c"] = balance | {"every": STEP}
        inputs = [*sensors, {"input": f"{name}c", "tolerance": f"{name}c.tolerance"}]
        parts[name] = {"type": "voter", "inputs": inputs, "every": STEP, "alarm_after": 3, "clear_after": 3}
    unfounded = " or ".join(f"({name} and {name}a.state == 'ok')" for name in MEASUREMENTS)
    return parts | {"unfounded": cosim.Expression(formula=unfounded)}


def _rules(measured: Mapping[str, str]) -> Parts:
    def rule(kind: str, **options: Any) -> Parts:
        return {"type": "python", "object": f"{HERE / 'rules.py'}:{kind}", "every": STEP, **options}

    levels = [measured[f"L{n}"] for n in range(1, 17)]
    q1, q2, q3, q4, q5 = (measured[f"Q{n}"] for n in range(1, 6))
    return {
        "T1": rule("TurbineRule", level=levels[0], tank="upstream", inflows=["intake"], outflows=[q1, q2]),
        "T2": rule("TurbineRule", level=levels[1], tank="upstream", inflows=[q4], outflows=[q3]),
        "T3": rule("TurbineRule", level=levels[3], tank="downstream", inflows=[q5]),
        "towns": rule(
            "TownRules",
            store=levels[2],
            levels=levels[4:],
            capacities=[2 * town.demand for town in TOWNS],
            thresholds=[town.threshold for town in TOWNS],
        ),
    }


def _kpis(validation: bool) -> Parts:
    return {
        "IT": {"type": "time_in", "signal": "plant.serving", "share": True},
        "E": {"type": "last", "signal": "plant.energy"},
        "W": {"type": "last", "signal": "plant.spilled"},
        "M": {"type": "expression", "formula": "M1 + M2 + M3"},
        **{f"M{n}": {"type": "last", "signal": f"T{n}.operations"} for n in (1, 2, 3)},
        **({"false_alarms": {"type": "false_alarms", "detector": "unfounded"}} if validation else {}),
    }
