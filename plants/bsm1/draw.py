"""Draw the README's picture, from the folder of a run of `maintenance` if one is given. Needs matplotlib."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import cosim

HERE = Path(__file__).parent
PICTURE = HERE / "maintenance.png"
PROBES = {"oxygen": "plant.SO5", "nitrate": "plant.SNO2", "ammonia": "plant.SNH5"}

if __name__ == "__main__":
    result = cosim.load(sys.argv[1]) if sys.argv[1:] else cosim.run(HERE / "maintenance.yaml")
    signals, events = result.signals.iloc[:-1], result.events
    days = signals.groupby(signals.index // 86400)
    figure, (flow, errors, river) = plt.subplots(3, sharex=True, figsize=(9, 5.5), layout="constrained")
    flow.plot(days["influent.Q"].mean() / 1000, color="grey", linewidth=1)
    flow.set(ylabel="influent,\n1000 m³/d")
    for probe, truth in PROBES.items():
        errors.plot(days[probe].mean() - days[truth].mean(), linewidth=1, label=probe)
    for policies, marker, label in (
        (["rounds"], "|", "round"),
        (["on_air_alarm", "on_recycle_alarm"], "v", "on alarm"),
        (["breakdown"], "x", "replaced"),
    ):
        times = events.time[events.component.isin(policies) & (events.event == "finished")] / 86400
        errors.plot(times, [1.8] * len(times), marker, color="black", markersize=5, label=label)
    errors.set(ylabel="reading less truth,\ng/m³")
    errors.legend(ncols=6, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)
    river.plot(days["plant.SNHe"].max(), color="C2", linewidth=1)
    river.axhline(4, color="red", linestyle="--", linewidth=1)
    river.set(ylabel="effluent ammonia,\ndaily peak, g/m³", xlabel="days", xlim=(0, 365))
    figure.savefig(PICTURE, dpi=100)
    Image.open(PICTURE).quantize(64).save(PICTURE, optimize=True)
