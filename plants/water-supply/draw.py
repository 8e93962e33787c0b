"""Draw the README's picture from a stored study: python draw.py FOLDER. Needs matplotlib."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import cosim

HERE = Path(__file__).parent


def draw_faults(axes: plt.Axes) -> None:
    signals = cosim.run(HERE / "level-faults.py").signals
    hours = signals.index / 3600
    axes.fill_between(hours, 0, 6, where=signals["L1.suspect"] == "L1a", color="0.9", label="L1a is named")
    axes.plot(hours, signals["L1a"], color="tab:red", linewidth=0.8, label="sensor L1a")
    axes.plot(hours, signals["L1.value"], color="black", linewidth=1.2, label="validated")
    axes.set(xlabel="hours", ylabel="level of S1, m", xlim=(0, hours[-1]))
    axes.set_title("Five faults in turn", loc="left")
    axes.legend(loc="lower left")


def draw_service(axes: plt.Axes, folder: str) -> None:
    results = cosim.load(folder).results
    validated = results[results["validation"]].groupby("measurement", sort=False)["IT"].min()
    axes.bar(validated.index, validated, color="0.9", label="validated, worst fault")
    unvalidated = results[~results["validation"]].groupby("fault", sort=False)
    for (fault, runs), marker in zip(unvalidated, "o+x", strict=True):
        axes.plot(runs["measurement"], runs["IT"], marker, fillstyle="none", label=fault)
    axes.set(ylabel="IT")
    axes.set_title(
        "The share of the month before a tank is empty; markers are without validation", loc="left"
    )
    axes.legend(loc="center right")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    figure, (top, bottom) = plt.subplots(2, figsize=(9, 6), layout="constrained")
    draw_faults(top)
    draw_service(bottom, sys.argv[1])
    figure.savefig(HERE / "faults.png", dpi=80)
