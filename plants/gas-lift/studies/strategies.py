"""Which strategy loses the least oil, when the pressure transmitter drifts or a wellhead loses its link?"""

from pathlib import Path

import cosim

FOLDER = Path(__file__).parents[1]
HOURS = 12

COMPARISON = {
    "duration": f"{HOURS} h",
    "components.supply.points": [["0 h", 40000], ["2 h", 36000], ["8 h", 40000]],
    "components.off_target": {"type": "expression", "formula": "abs(plant.pressure - 200)", "unit": "bar"},
    "kpis": {
        "normal_oil": {"type": "last", "signal": "plant.oil", "end": "0 s"},
        "mean_oil": {"type": "mean", "signal": "plant.oil"},
        "lost_tonnes": {"type": "expression", "formula": f"(normal_oil - mean_oil) * {HOURS} * 3600 / 1000"},
        "largest_excursion": {"type": "max", "signal": "off_target"},
        "beyond_2_bar": {"type": "time_above", "signal": "off_target", "limit": 2},
    },
}

FAULTS = {
    "none": {},
    # From some time in the first two hours, the transmitter reads ever higher.
    "drift": {
        "components.pt.faults": {
            "transitions": {"ok": {"drift": {"uniform": ["0 h", "2 h"]}}},
            "modes": {"drift": {"rate": {"uniform": [0.3, 0.7]}, "per": "1 h"}},
        }
    },
    # Well 5 is cut off from before the supply falls until after it has come back.
    "link": {"components.link5.outages": [{"start": "1 h", "end": "9 h"}]},
}


def field(strategy: str, fault: str) -> cosim.Scenario:
    return cosim.Scenario.load(FOLDER / f"{strategy}.yaml").override(COMPARISON | FAULTS[fault])


study = cosim.Study(
    scenario=field,
    replicates=5,
    vary={"fault": list(FAULTS), "strategy": ["cascade", "droop", "integral-droop", "swing"]},
)
