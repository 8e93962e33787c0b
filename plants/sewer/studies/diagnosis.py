"""Which of ten faults do adaptive PCA and parity relations detect, how soon, and do they name the device?"""

from pathlib import Path

import cosim
from cosim.base.cache import cached, digest
from cosim.base.versions import versions

PLANT = Path(__file__).parents[1]
TRAINING_SEED = 100
TANKS = range(1, 6)
FAULTS = {
    **{f"lt{tank}": {"state": "wrong_gain", "gain": 0.1} for tank in TANKS},
    **{f"gate{tank}": {"state": "stuck", "output": 0.2} for tank in TANKS},
}
MEASURED = [f"{kind}{tank}" for kind in ("lt", "ft") for tank in TANKS]
INPUTS = [*MEASURED, *(f"mpc.u{tank}" for tank in TANKS), "qt3", "qt7", "qt8", "qt9"]
DISTURBANCES = ["qt1", "qt2", "qt4", "qt5", "qt6", "rt3"]


class Verdicts(cosim.Component):
    """Ends the run once both detectors are in alarm after the fault's onset, as nothing is left to score."""

    onset: cosim.Duration

    def build(self, ctx: cosim.Context) -> None:
        alarms = [ctx.input("pca"), ctx.input("parity")]

        def look() -> None:
            if ctx.clock.now >= self.onset and all(alarm.value for alarm in alarms):
                ctx.stop("both detectors are in alarm")

        ctx.follow(alarms, look)


def healthy_run() -> Path:
    """The table of ten healthy days under the training seed's rain. It is simulated once, and cached."""
    record = {"every": "15 min", "signals": INPUTS + DISTURBANCES}
    changes = {"seed": TRAINING_SEED, "record": record}
    sources = ("Sewer.mo", "runoff.py", "setpoints.py", "no-control.yaml", "mpc.yaml")
    key = repr((versions(), changes, [digest(PLANT / name) for name in sources]))
    folder = cached("training", key, lambda out: cosim.run(PLANT / "mpc.yaml", overrides=changes, out=out))
    return folder / "signals.parquet"


def sewer(device: str | None = None, day: int = 0) -> cosim.Scenario:
    """The monitored sewer with the paper's detector beside it. `device` fails on `day`."""
    changes = {
        "components.pca": {
            "type": "adaptive_pca",
            "every": "15 min",
            "training": healthy_run(),
            "inputs": INPUTS,
            "disturbances": DISTURBANCES,
            "variance": 0.95,
            "candidates": MEASURED,
            "suspects": {f"ft{tank}": f"gate{tank}" for tank in TANKS},
        },
        "kpis": {
            f"{detector}_{name}": {"type": kind, "detector": detector, "faults": list(FAULTS)}
            for detector in ("pca", "parity")
            for name, kind in [
                ("detected", "detected_faults"),
                ("named", "correct_isolation"),
                ("delay", "detection_delay"),
                ("false_alarms", "false_alarms"),
            ]
        },
    }
    if device:
        changes[f"components.{device}.faults"] = {"script": [{"at": f"{day} d", **FAULTS[device]}]}
        changes["components.verdicts"] = {"type": "python", "object": Verdicts, "onset": f"{day} d"}
    return cosim.Scenario.load(PLANT / "monitored.yaml").override(changes)


study = cosim.Study(
    scenario=sewer,
    replicates=2,
    cases={
        "healthy": {},
        **{f"{device}-day{day}": {"device": device, "day": day} for device in FAULTS for day in (2, 5, 8)},
    },
)
