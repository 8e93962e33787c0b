"""Draw the README's picture. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

import cosim

HERE = Path(__file__).parent

if __name__ == "__main__":
    figure, (inlet, tanks, river) = plt.subplots(3, sharex=True, figsize=(8, 6), layout="constrained")
    for name in ("no-control", "mpc"):
        signals = cosim.run(HERE / f"{name}.yaml").signals
        days = signals.index / 86400
        inlet.plot(days, signals["plant.treatment.inflow"] / 1000, linewidth=1, label=name)
        river.plot(days, signals["plant.spilled"] / 1000, label=name)
    for tank, shade in [(1, "0.6"), (5, "black")]:
        tanks.plot(days, signals[f"plant.level[{tank}]"], color=shade, linewidth=1, label=f"tank {tank}")
    inlet.axhline(60, color="black", linestyle=":", linewidth=1, label="capacity")
    inlet.set(ylabel="to treatment, 1000 m³/d")
    tanks.set(ylabel="levels under mpc, m")
    river.set(ylabel="overflow, 1000 m³", xlabel="days")
    for axes in (inlet, tanks):
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0)
    figure.savefig(HERE / "control.png", dpi=75)
