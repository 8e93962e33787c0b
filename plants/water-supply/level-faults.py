"""The main level sensor of S1 drifts, fails low and high, oscillates and falls silent, and is outvoted"""

from valley import month

SCRIPT = [
    {"at": "6 h", "until": "30 h", "state": "drift", "rate": 1.2, "per": "10 d"},
    {"at": "36 h", "until": "42 h", "state": "failure", "output": "min"},
    {"at": "48 h", "until": "54 h", "state": "failure", "output": "max"},
    {"at": "60 h", "until": "66 h", "state": "oscillation"},
    {"at": "72 h", "until": "78 h", "state": "no_signal"},
]
SIGNALS = ["plant.level[1]", "L1a", "L1b", "L1c", "L1", "L1.suspect", "L1.value", "L1.selected"]
RESIDUALS = [f"L1.{pair}{port}" for pair in ("ab", "ac", "bc") for port in ("", ".tolerance")]
SCORED = {"detector": "L1", "faults": ["L1a"], "grace": "30 min"}

scenario = month(__doc__).override(
    {
        "duration": "84 h",
        "components.L1a.faults": {"script": SCRIPT},
        "components.L1.on_missing": "alarm",
        "record": {"every": "10 min", "signals": SIGNALS + RESIDUALS},
        "kpis.false_alarms": {"type": "false_alarms", **SCORED},
        "kpis.detected": {"type": "detected_faults", **SCORED},
        "kpis.isolated": {"type": "correct_isolation", **SCORED},
    }
)
