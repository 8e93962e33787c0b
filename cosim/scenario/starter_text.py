"""The commented scenarios that `cosim new` writes. A model's own text is quoted, or kept within a comment."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cosim.base.durations import SECOND, UNITS, spelled
from cosim.base.wording import printable
from cosim.fmi.cautions import uses_euler
from cosim.fmi.inspection import start_of
from cosim.fmi.package import Package
from cosim.fmi.variables import Variable
from cosim.scenario.ssp import System, unique_name
from cosim.scenario.yaml_text import as_yaml

MOST_LISTED = 30
"""How many inputs and parameters a starting scenario spells out."""
DEFAULT_STEPS = 500


def around_model(package: Package, options: Mapping[str, object]) -> str:
    """A scenario with the model, a source on each input, and a sensor and a KPI on its first output."""
    description = package.description
    duration, step = _times(description.experiment.get("stopTime"), [package])
    taken = {"plant", "sensor", "controller"}
    inputs = [item for item in description.having("input") if _is_plain_number(item)][:MOST_LISTED]
    sources = {unique_name(item.name, taken): item for item in inputs}
    parameters = [item for item in description.having("parameter") if item.start is not None]
    readable = [*description.having("output"), *(state for state, _ in description.states)]
    readable = [item for item in readable or description.having("local") if not item.is_text]
    lines = [
        _comment(f"A starting point around {description.name}. `cosim inspect` lists the model's variables."),
        *_head(duration),
        "  plant:",
        *_fmu(package, options, step),
        *_block("inputs", [_entry(item.name, name, _about(item)) for name, item in sources.items()]),
        *(["    # parameters:"] if parameters else []),
        *(f"    #   {_entry(item.name, start_of(item), _about(item))}" for item in parameters[:MOST_LISTED]),
    ]
    if sources:
        lines += [
            "",
            "  # The inputs hold their start values. For a step, use points: [[0 s, 1], [10 s, 2]].",
        ]
        lines += [
            f"  {name}: {{type: source, value: {as_yaml(item.start or 0)}}}" for name, item in sources.items()
        ]
    if readable:
        lines += _measurement(readable[0], step, next(iter(sources.values()), None))
    return "\n".join(lines) + "\n"


def _is_plain_number(variable: Variable) -> bool:
    return not variable.is_text and math.isfinite(float(variable.start or 0))


def _measurement(output: Variable, step: int, drive: Variable | None) -> Iterator[str]:
    signal, every = as_yaml(f"plant.{output.name}"), spelled(step)
    yield from ("", "  sensor:", "    type: sensor", f"    input: {signal}", f"    every: {every}")
    yield "    " + _entry("noise", 0, "the standard deviation" + (output.unit and f", in {output.unit}"))
    yield "    # faults:"
    yield "    #   transitions: {ok: {stuck: {exponential: 10 d}}}"
    if drive:
        gains = f"every: {every}, setpoint: 1, kp: 1, ti: {spelled(50 * step)}"
        yield ""
        yield "  " + _comment(f"To close a loop, tune this and name it as the plant's input {drive.name}.")
        yield f"  # controller: {{type: pid, input: sensor, {gains}}}"
    yield from (
        "",
        f"record: {{every: {every}}}  # every main output and FMU output; `signals` chooses others",
    )
    yield from ("kpis:", f"  mean_output: {{type: mean, signal: {signal}}}")


def around_system(system: System, origin: str) -> str:
    """A scenario with an SSP system's components, connections and parameter values."""
    duration, step = _times(system.duration, [part.package for part in system.parts.values()], system.step)
    advice = "" if system.step else " It gives no communication step: check `step`."
    lines = [_comment(f"The system in {origin}.{advice}"), *_head(duration)]
    for name, part in system.parts.items():
        lines.append(f"  {name}:")
        lines += _fmu(part.package, {"model": part.model, "interface": part.interface}, step, advise=False)
        for option, values in (("parameters", part.parameters), ("inputs", part.inputs)):
            lines += _block(option, [_entry(key, value) for key, value in values.items()])
    lines += [f"  {name}: {as_yaml(block)}" for name, block in system.blocks.items()]
    return "\n".join(lines) + "\n"


def _times(stop: float | None, packages: Sequence[Package], wish: float | None = None) -> tuple[int, int]:
    """The duration and the step, in nanoseconds: those given, or else the models' own."""
    descriptions = [package.description for package in packages]
    stop = stop or max(item.experiment.get("stopTime", 10) for item in descriptions)
    duration = max(1, round(min(stop * SECOND, 100 * UNITS["y"])))
    internal = [interface.internal_step for item in descriptions for interface in item.interfaces.values()]
    if fixed := [round(step * SECOND) for step in internal if step and 1e-9 <= step < 1e9]:
        grain = math.lcm(*fixed)
        return duration, grain * max(1, round(min(duration, (wish or 0) * SECOND) / grain))
    usual = 10 ** math.floor(math.log10(duration / SECOND / DEFAULT_STEPS))
    step = wish or min(item.experiment.get("stepSize", usual) for item in descriptions)
    return duration, max(1, round(min(duration, step * SECOND)))


def _head(duration: int) -> list[str]:
    return ["format: 1", f"duration: {spelled(duration)}", "seed: 1", "components:"]


def _fmu(package: Package, options: Mapping[str, object], step: int, advise: bool = True) -> Iterator[str]:
    yield "    type: fmu"
    yield from (f"    {_entry(key, value)}" for key, value in options.items() if value)
    yield f"    step: {spelled(step)}"
    if advise and uses_euler(package) and "me" in package.description.interfaces:
        yield "    interface: me  # its co-simulation takes Euler steps, with no error control"


def _block(key: str, entries: Iterable[str]) -> list[str]:
    lines = [f"      {entry}" for entry in entries]
    return [f"    {key}:", *lines] if lines else []


def _entry(key: str, value: object, remark: str = "") -> str:
    return f"{as_yaml(key)}: {as_yaml(value)}" + (f"  {_comment(remark)}" if remark else "")


def _about(variable: Variable) -> str:
    return " ".join(filter(None, (variable.description, variable.unit and f"[{variable.unit}]")))


def _comment(text: str) -> str:
    return "# " + printable(text[:200])
