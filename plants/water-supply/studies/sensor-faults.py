"""What does each of three faults in each of 21 sensors do in a month, with and without validation?"""

from functools import cache
from pathlib import Path

import cosim

PLANT = Path(__file__).parents[1]
MEASUREMENTS = [*(f"L{n}" for n in range(1, 17)), *(f"Q{n}" for n in range(1, 6))]
WORST = ("L4", "minimum", False)
"""The case that loses the most water. One that lost more would have an IW below zero."""


def faulty(measurement: str, fault: str, validation: bool) -> cosim.Scenario:
    """A month in which the measurement's main sensor has the fault from the second day on."""
    healthy = cosim.Scenario.load(PLANT / ("month.py" if validation else "unvalidated.py"))
    sensor = f"{measurement}a"
    fifth = healthy.components[sensor].range[1] / 5
    states = {
        "drift": {"state": "drift", "rate": fifth, "per": "10 d", "limit": fifth},
        "minimum": {"state": "failure", "output": 0},
        "full scale": {"state": "failure", "output": "max"},
    }
    changes = {f"components.{sensor}.faults": {"script": [{"at": "1 d", **states[fault]}]}}
    if validation:
        score = {"detector": measurement, "faults": [sensor]}
        changes["kpis.delay"] = {"type": "detection_delay", **score}
        changes["kpis.isolated"] = {"type": "correct_isolation", **score}
    return healthy.override(changes)


@cache
def indices(duration: str | float) -> dict[str, dict]:
    """The KPIs IE, IW and IM. Two runs give their scales: one with exact sensors, and the worst case."""
    exact = {f"components.{name}a.noise": 0 for name in MEASUREMENTS}
    ideal = cosim.run(PLANT / "unvalidated.py", overrides={"duration": duration, **exact}).kpis
    worst = faulty(*WORST).override({"duration": duration}).run().kpis
    formulas = {
        "IE": f"E / {ideal['E']:.9g}",
        "IW": f"1 - W / {worst['W'] or 1:.9g}",
        "IM": f"{ideal['M']:g} / M",
    }
    return {
        name: {"type": "expression", "formula": f"{formula} if IT == 1 else nan"}
        for name, formula in formulas.items()
    }


def scored(measurement: str, fault: str, validation: bool, duration: str | float = "30 d") -> cosim.Scenario:
    """A case with the paper's indices. It takes the `duration`, since their scales depend on that."""
    case = faulty(measurement, fault, validation)
    kpis = case.document()["kpis"]
    return case.override({"duration": duration, "kpis": {"IT": kpis["IT"], **indices(duration), **kpis}})


study = cosim.Study(
    description=__doc__,
    scenario=scored,
    vary={
        "measurement": MEASUREMENTS,
        "fault": ["drift", "minimum", "full scale"],
        "validation": [True, False],
    },
)
