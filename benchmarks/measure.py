"""Side-by-side measurement: contenders take turns, so that the machine's mood affects them all alike."""

import time
from collections.abc import Callable, Mapping


def cpu_seconds(contenders: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Each contender's least CPU time, all threads included, over `rounds` turns."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, contender in contenders.items():
            start = time.process_time()
            contender()
            best[name] = min(best[name], time.process_time() - start)
    return best


def show(
    title: str, figures: Mapping[str, float], unit: str, baseline: str, notes: Mapping[str, str] | None = None
) -> None:
    """Print each figure, its ratio to the baseline's, and its note."""
    print(f"\n{title}")
    width = max(map(len, figures))
    for name, figure in figures.items():
        ratio, note = figure / figures[baseline], (notes or {}).get(name, "")
        print(f"  {name:<{width}}  {figure:10.4g} {unit}  {ratio:8.3g} x  {note}".rstrip())


def judge(subject: str, figure: float, most: float, unit: str) -> None:
    """Print whether a figure is within its target."""
    verdict = "met" if figure <= most else "MISSED"
    print(f"Target {verdict}: {subject} is {figure:.3g} {unit}, and should be at most {most:g} {unit}.")
