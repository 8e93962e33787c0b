"""Draw the README's picture. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

import cosim

HERE = Path(__file__).parent

if __name__ == "__main__":
    signals = cosim.run(HERE / "sensor-fault.yaml").signals
    hours = signals.index / 3600
    figure, (top, *tanks) = plt.subplots(4, sharex=True, figsize=(8, 6.5), layout="constrained")
    top.plot(hours, signals["l47"], ".", label="L47")
    top.plot(hours, signals["plant.q2"], label="true flow")
    top.axvspan(hours[signals["monitor"] > 0][0], hours[-1], color="red", alpha=0.1, label="alarm")
    top.set(ylabel="m³/s")
    top.legend(loc="center right")
    for axes, name in zip(tanks, ("x1", "x2", "x3"), strict=True):
        low, high = (signals[f"monitor.{name}.{end}"] for end in ("low", "high"))
        axes.fill_between(hours, low, high, alpha=0.3, label="bounds")
        axes.plot(hours, signals[f"plant.{name}"], color="black", linewidth=1, label="true volume")
        axes.set(ylabel=f"{name}, m³")
    tanks[0].legend()
    tanks[-1].set(xlabel="hours")
    figure.savefig(HERE / "bounds.png", dpi=80)
