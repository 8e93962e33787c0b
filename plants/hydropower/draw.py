"""Draw the README's picture. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import cosim

HERE = Path(__file__).parent

if __name__ == "__main__":
    figure, ((valve, fault), (head, surge)) = plt.subplots(2, 2, figsize=(9, 5), layout="constrained")
    for seconds in (1, 3, 5.2):
        closed = {"duration": 12, "components.command.points.2.0": 1 + seconds}
        signals = cosim.run(HERE / "valve-closure.yaml", overrides=closed).signals
        valve.plot(signals["plant.head"], linewidth=1, label=f"{seconds} s")
    valve.set(title="valve-closure, by closing time", ylabel="head at the valve, m", ylim=(-50, None))
    valve.legend(loc="lower center", ncols=3)

    fault.plot(
        np.degrees(cosim.run(HERE / "short-circuit.yaml").signals["plant.angle"].loc[:12]), linewidth=1
    )
    fault.set(title="short-circuit", ylabel="rotor angle, degrees")

    for label, name in {"elastic": "gate-step", "rigid": "gate-step-rigid"}.items():
        signals = cosim.run(HERE / f"{name}.yaml").signals
        head.plot(signals["plant.head"].loc[4:16], linewidth=1, label=label)
        surge.plot(signals["plant.surge"], linewidth=1)
    head.set(title="gate-step", xlabel="seconds", ylabel="head at the turbine, m")
    head.legend()
    surge.set(title="gate-step", xlabel="seconds", ylabel="level in the surge shaft, m")
    figure.savefig(HERE / "transients.png", dpi=70)
