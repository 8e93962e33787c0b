"""Compare the seven methods on simulated records, and draw the README's picture. Needs matplotlib."""

from pathlib import Path

import matplotlib.pyplot as plt

import cosim

HERE = Path(__file__).parent
SHARE = 0.001
METHODS = {
    "I": {"type": "hampel", "window": 81, "centred": True},
    "II": {"type": "hampel", "window": 70},
    "III": {"type": "moving_limits", "window": 80, "typical": 3, "span": 0.004},
    "IV": {"type": "cusum", "learn": "all", "shift": 4, "rezero": True},
    "V": {"type": "cusum", "window": 90, "shift": 4, "rezero": True},
    "VI": {"type": "quartiles", "learn": "all"},
    "VII": {"type": "quartiles", "window": 30},
}
SENSORS = ("tt1", "tt2")


def record(seed, duration, healthy):
    changes = {"duration": duration} | ({"components.pump2.faults.script": []} if healthy else {})
    return cosim.run(HERE / "pulsation.yaml", seed=seed, overrides=changes).signals


def outcome(chart, signals):
    """Each reactor's percentage of samples beyond the limits, and the largest divergence."""
    found = [cosim.detect(chart | {"input": sensor}, signals) for sensor in SENSORS]
    first, second = (ports["above"] - ports["below"] for ports in found)
    percentages = ", ".join(f"{100 * ports['alarm'].mean():.2f}" for ports in found)
    return percentages, f"{abs(first - second).max():.0f}"


def draw(healthy, faulty):
    figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(8, 4.5), layout="constrained")
    days = faulty.index / 86400
    top.plot(days, faulty["tt2"], linewidth=0.4)
    top.plot(days, faulty[["chart2.low", "chart2.high"]], color="grey", linewidth=0.5)
    top.set(ylabel="reactor 2 and its limits, °C")
    bottom.plot(days, faulty["monitor.divergence"], label="pump 2 pulsates from day 4.85")
    bottom.plot(healthy.index / 86400, healthy["monitor.divergence"], label="healthy")
    bottom.set(xlabel="days", ylabel="divergence", xlim=(0, days[-1]))
    bottom.legend()
    figure.savefig(HERE / "divergence.png", dpi=70)


if __name__ == "__main__":
    tuning, healthy, faulty = record(3, "12 d", True), record(2, "13 d", True), record(1, "9 d", False)
    draw(healthy, faulty)
    print("method | limit | healthy, % | divergence | faulty, % | divergence")
    for name, method in METHODS.items():
        limit = max(
            cosim.analysis.tune_limit(method | {"input": sensor}, tuning[[sensor]], SHARE).limit
            for sensor in SENSORS
        )
        chart = method | {"limit": limit}
        print(name, limit, *outcome(chart, healthy), *outcome(chart, faulty), sep=" | ", flush=True)
