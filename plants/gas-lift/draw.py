"""Draw the README's picture. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

import cosim

HERE = Path(__file__).parent
STRATEGIES = ("cascade", "droop", "integral-droop", "swing")

if __name__ == "__main__":
    figure, axes = plt.subplots(2, 4, sharex="col", sharey="row", figsize=(11, 5), layout="constrained")
    for name, top, bottom in zip(STRATEGIES, *axes, strict=True):
        signals = cosim.run(HERE / f"{name}.yaml", overrides={"components.pt.noise": 0}).signals
        hours = signals.index / 3600
        top.plot(hours, signals["plant.pressure"], color="black", linewidth=1)
        top.set(title=name)
        for well in range(1, 6):
            bottom.plot(hours, signals[f"plant.lift{well}"], linewidth=1, label=f"well {well}")
        bottom.set(xlabel="hours")
    axes[0, 0].set(ylabel="manifold, bar")
    axes[1, 0].set(ylabel="lift gas, Sm³/h")
    axes[1, 0].legend(loc="lower left", ncols=2, fontsize="small")
    figure.savefig(HERE / "strategies.png", dpi=80)
