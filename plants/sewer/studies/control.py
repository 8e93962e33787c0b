"""What does predictive control save, what does a fault cost, and how much does reconfiguration win back?"""

from pathlib import Path

import cosim

PLANT = Path(__file__).parents[1]
LOW_GAIN = {"script": [{"at": "2 d", "state": "wrong_gain", "gain": 0.1}]}
STUCK = {"script": [{"at": "2 d", "state": "stuck", "output": 0.2}]}


def sewer(scheme: str) -> cosim.Scenario:
    return cosim.Scenario.load(PLANT / f"{scheme}.yaml")


def without_and_with_reconfiguration(name: str, device: str, faults: dict) -> dict[str, dict]:
    only = {"components.lt1.faults": {}, f"components.{device}.faults": faults}
    return {
        name: {"scheme": "monitored", **only},
        f"{name}-reconfigured": {"scheme": "fault-tolerant", **only},
    }


study = cosim.Study(
    scenario=sewer,
    replicates=10,
    cases={
        "no-control": {"scheme": "no-control"},
        "mpc": {"scheme": "monitored"},  # it may raise alarms, but nothing acts on them
        **without_and_with_reconfiguration("sensor-fault", "lt1", LOW_GAIN),
        **without_and_with_reconfiguration("gate-fault", "gate3", STUCK),
        **without_and_with_reconfiguration("lt5-fault", "lt5", LOW_GAIN),
    },
)
