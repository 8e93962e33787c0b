"""Every contender's job: two level loops on the quadruple tank, sampled and recorded each second.

A contender is a module with `run(fmu, steps, noise, out)`, which makes a row of `COLUMNS` for each of the
times 0 to `steps`. It writes them to `signals.parquet` in the folder `out`, or else returns them.
The peers' environments import this module too, so it loads nothing but the standard library.
"""

from pathlib import Path

SETPOINTS = (12.4, 12.7)
NOISE, KP, TI, BIAS, LOW, HIGH = 0.05, 1.0, 60.0, 3.0, 0.0, 10.0
VOLTAGES, LEVELS = ("v1", "v2"), ("h1", "h2", "h3", "h4")
COLUMNS = ("time", "plant.h1", "plant.h2", "plant.h3", "plant.h4", "lt1", "lt2", "lic1", "lic2")

Row = tuple[float, ...]


def quadtank() -> Path:
    from cosim.modelica import build
    from cosim.scenario.bundled import model_of

    return build(model_of("quadtank"))


class Pi:
    """The controller, for the frameworks that bring none."""

    def __init__(self, setpoint: float) -> None:
        self.setpoint, self.integral = setpoint, 0.0

    def sample(self, level: float) -> float:
        error = self.setpoint - level
        integral = self.integral + KP / TI * error
        voltage = BIAS + KP * error + integral
        if LOW < voltage < HIGH:
            self.integral = integral
            return voltage
        return min(max(voltage, LOW), HIGH)
