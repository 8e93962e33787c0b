"""What does each of three faults in each of 21 sensors do in a month, with and without validation?"""

from pathlib import Path

import cosim

PLANT = Path(__file__).parents[1]
MEASUREMENTS = [*(f"L{n}" for n in range(1, 17)), *(f"Q{n}" for n in range(1, 6))]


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
        scored = {"detector": measurement, "faults": [sensor]}
        changes["kpis.delay"] = {"type": "detection_delay", **scored}
        changes["kpis.isolated"] = {"type": "correct_isolation", **scored}
    return healthy.override(changes)


study = cosim.Study(
    description=__doc__,
    scenario=faulty,
    vary={
        "measurement": MEASUREMENTS,
        "fault": ["drift", "minimum", "full scale"],
        "validation": [True, False],
    },
)
