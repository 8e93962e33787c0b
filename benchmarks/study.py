"""Studies: the gain from a second worker, the overhead of a run, and memory over many runs.

Name some of `speedup`, `overhead` and `memory` to run only those. The speed-up is in wall time, so it needs
two idle cores.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

import cosim
from benchmarks.measure import cpu_seconds, show
from cosim.scenario.bundled import model_of


def tanks(seconds: float) -> cosim.Scenario:
    components = {
        "plant": cosim.Fmu(model=model_of("quadtank"), step=1, inputs={"v1": "lic1", "v2": 3}),
        "lt1": cosim.Sensor(input="plant.h1", every=1, noise=0.05),
        "lic1": cosim.Pid(input="lt1", every=1, setpoint=12.4, kp=1, ti=60, bias=3, limits=(0, 10)),
    }
    kpis = {"error": {"type": "rmse", "signal": "plant.h1", "reference": 12.4}}
    return cosim.Scenario(duration=seconds, components=components, kpis=kpis, record={"every": seconds})


def timed(scenario: cosim.Scenario, runs: int, workers: int) -> tuple[float, float]:
    """A stored study's wall time and CPU time, with its workers and their start."""
    with tempfile.TemporaryDirectory() as out:
        wall, cpu = time.perf_counter(), sum(psutil.Process().cpu_times()[:4])
        cosim.Study(scenario=scenario, replicates=runs).run(workers=workers, out=out)
        return time.perf_counter() - wall, sum(psutil.Process().cpu_times()[:4]) - cpu


def speedup(runs: int = 60) -> None:
    scenario = tanks(round(20_000 / cpu_seconds({"trial": tanks(20_000).run}, rounds=3)["trial"]))
    timed(tanks(1), 2, 1)
    walls = {f"{workers} worker(s)": timed(scenario, runs, workers)[0] for workers in (1, 2)}
    show(f"Wall time of {runs} runs of a second each", walls, "s", baseline="2 worker(s)")


def overhead(few: int = 100, many: int = 1100) -> None:
    scenario = tanks(10)
    timed(scenario, 2, 1)
    (wall, cpu), (more_wall, more_cpu) = (timed(scenario, runs, 1) for runs in (few, many))
    alone = cpu_seconds({"loop": lambda: [scenario.run() for _ in range(few)]}, rounds=3)["loop"]
    figures = {
        "in a loop, CPU": 1000 * alone / few,
        "in a study, CPU": 1000 * (more_cpu - cpu) / (many - few),
        "in a study, wall": 1000 * (more_wall - wall) / (many - few),
    }
    show("One more run of ten steps, set-up included", figures, "ms", baseline="in a loop, CPU")


def memory() -> None:
    peaks: dict[str, dict[str, float]] = {"the study's process": {}, "its worker": {}}
    for runs in (1000, 10_000):
        code = f"from benchmarks.study import tanks, timed; timed(tanks(10), {runs}, 1)"
        process, own, worker = psutil.Popen([sys.executable, "-c", code]), 0, 0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                own = max(own, process.memory_info().rss)
                worker = max([worker, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, code)
        for figures, peak in zip(peaks.values(), (own, worker), strict=True):
            figures[f"{runs} runs"] = peak / 2**20
    for name, figures in peaks.items():
        show(f"Peak memory of {name}", figures, "MiB", baseline="1000 runs")


if __name__ == "__main__":
    for part in (speedup, overhead, memory):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
