"""The wastewater that reaches the plant: generated, or from a file."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import count, pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

import cosim
from cosim.fmi.units import conversion, parse_unit
from cosim.tables.names import split_unit

CONSTANT = {
    "SI": 30, "SS": 69.5, "XI": 51.2, "XS": 202.32, "XBH": 28.17, "XBA": 0, "XP": 0,
    "SO": 0, "SNO": 0, "SNH": 31.56, "SND": 6.95, "XND": 10.59, "SALK": 7,
}  # fmt: skip
"""The benchmark's constant influent, which is the flow-weighted mean of its dry weather."""
PORTS = [*CONSTANT, "Q"]
PORT_UNITS = dict.fromkeys(CONSTANT, "g/m3") | {"SALK": "mol/m3", "Q": "m3/d"}

SECOND, STEP, DAY = (int(cosim.Duration.parse(span)) for span in ("1 s", "15 min", "1 d"))
STEPS_A_DAY = DAY // STEP

NonNegative = Annotated[float, Field(strict=True, ge=0)]
Positive = Annotated[float, Field(strict=True, gt=0)]
Knot = tuple[int, np.ndarray]
"""A time in nanoseconds, and the value of each port."""


class Rain(cosim.Settings):
    """Spells of rain, which add clean water to the sewer."""

    dry: cosim.RandomDuration
    """The time from the end of one spell to the start of the next."""
    lasts: cosim.RandomDuration
    """The length of a spell."""
    flow: cosim.RandomNumber
    """The runoff during a spell, in m3/d."""
    lag: cosim.Period = cosim.Period.parse("2 h")
    """The time constant with which the sewer passes it on."""

    def flows(self, ctx: cosim.Context) -> Iterator[float]:
        """The rainwater at the plant at each step, from time 0."""
        dry, lasts = self.dry.sampler(ctx.rng("dry")), self.lasts.sampler(ctx.rng("lasts"))
        runoff, kept = self.flow.sampler(ctx.rng("runoff")), math.exp(-STEP / self.lag)
        arriving = 0.0
        while True:
            for span, falling in ((dry(), 0.0), (lasts(), max(runoff(), 0.0))):
                for _ in range(max(round(span / STEP), 1)):
                    yield arriving
                    arriving = falling + kept * (arriving - falling)


class Influent(cosim.TableOptions, cosim.Component):
    """Municipal wastewater, interpolated between quarter hours or a file's rows. Time 0 is Monday midnight.

    Ports: `Q`, and the thirteen species from `SI` to `SALK`. Events: `note`, on how a file was read.
    """

    file: cosim.FilePath | None = None
    """A table that takes the generator's place, rain and all. It repeats from its end."""
    flow: Positive = 18446.0
    """The mean flow in dry weather, in m3/d."""
    strength: NonNegative = 1.0
    """A factor on the pollutants of the benchmark's mean influent."""
    swing: Annotated[NonNegative, Field(le=1.5)] = 1.0
    """The size of the daily pattern; 0 for none."""
    weekend: Positive = 0.88
    """The flow of Saturday and Sunday over that of a weekday. The concentrations fall by as much."""
    variation: Annotated[NonNegative, Field(le=1)] = 0.05
    """The relative standard deviation, from one midnight to the next, of the flow and of the strength."""
    rain: Rain | None = None
    """By default, the weather is dry."""

    def problems(self) -> Iterable[cosim.Problem]:
        yield from super().problems()
        for key in () if self.file else self.table_options():
            yield cosim.Problem("this says how to read a `file`, and there is none. Remove it.", (key,))

    def build(self, ctx: cosim.Context) -> None:
        ports = [ctx.output(port, unit=PORT_UNITS[port], recorded=True) for port in PORTS]
        lines = pairwise(self._replayed(ctx, self.file) if self.file else self._generated(ctx))

        def next_line() -> None:
            (start, first), (end, last) = next(lines)
            slopes = (last - first) * (SECOND / (end - start))
            for port, value, slope in zip(ports, first.tolist(), slopes.tolist(), strict=True):
                port.ramp(value, slope)
            ctx.after_ns(end - start, next_line)

        next_line()

    def _generated(self, ctx: cosim.Context) -> Iterator[Knot]:
        flows, strengths = self._week()
        rain = self.rain.flows(ctx) if self.rain else None
        means = np.array([*CONSTANT.values(), 0.0])
        for step, (wetter, stronger) in enumerate(self._departures(ctx.rng("variation"))):
            sewage = self.flow * flows[step % len(flows)] * wetter
            flow = sewage + (next(rain) if rain else 0.0)
            row = means * (sewage / flow * self.strength * strengths[step % len(flows)] * stronger)
            row[0], row[-2], row[-1] = means[0] * sewage / flow, means[-2], flow  # SI, SALK and Q
            yield step * STEP, row

    def _week(self) -> tuple[np.ndarray, np.ndarray]:
        """The flow and the strength at each step of a dry week. Both the flow and the load average 1."""
        days = np.arange(7 * STEPS_A_DAY) / STEPS_A_DAY
        # Lowest before dawn, highest near noon, with a second peak in the evening.
        daily = 0.8 * np.cos(math.tau * (days - 16 / 24)) + 0.6 * np.cos(2 * math.tau * (days - 11 / 24))
        weekly = np.interp(days, [5, 5.2, 0, 0.2], [1, self.weekend, self.weekend, 1], period=7)
        flows = weekly * (1 + 0.35 * self.swing * daily)
        strengths = weekly * (1 + 0.2 * self.swing * daily)
        flows /= flows.mean()
        return flows, strengths / (flows * strengths).mean()

    def _departures(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Two factors for each step: lognormal with mean 1 at each midnight, and straight in between."""
        sigma = math.sqrt(math.log1p(self.variation**2))
        for today, tomorrow in pairwise(rng.lognormal(-(sigma**2) / 2, sigma, 2) for _ in count()):
            yield from np.linspace(today, tomorrow, STEPS_A_DAY, endpoint=False)

    def _replayed(self, ctx: cosim.Context, file: Path) -> Iterator[Knot]:
        with ctx.blame("file"):
            table = _read(file, self.table_options())
            rows = _rows(table)
        for note in table.notes:
            ctx.log("note", note)
        seconds = table.data.index.to_numpy()
        times = [round(time * SECOND) for time in (seconds - seconds[0]).tolist()]
        period = _period(times)
        # Of rows at the same time the last counts, and one at the period's end gives way to the first.
        knots = {time: row for time, row in zip(times, rows, strict=True) if time < period}
        return ((lap + time, row) for lap in count(0, period) for time, row in knots.items())


def _read(file: Path, options: dict[str, object]) -> cosim.Table:
    """The table. Its bare times count days, as in the benchmark, unless they make sense as seconds."""
    table = cosim.read_table(file, **options)
    stated = table.start is not None or options.keys() & {"time_unit", "every"}
    if any(split_unit(name)[0].upper() in PORTS for name in table.data.columns[:1]):
        table.require_time()  # an unnamed time can only be in the first column
    if not table.timed or (not stated and np.ptp(table.data.index) < 3600):
        table = cosim.read_table(file, **{"time_unit": "d", **options}).require_time()
    if table.data.index.nunique() < 2:
        raise cosim.InputError("an influent needs rows at two times or more. Add one.")
    return table


def _rows(table: cosim.Table) -> np.ndarray:
    """The ports' values in each row. Gaps are bridged by straight lines."""
    names = {split_unit(name)[0].upper(): name for name in table.data.columns}
    if all(name.startswith("COLUMN") for name in names) and len(names) >= len(PORTS):
        columns = list(names.values())  # the benchmark's order; a longer row has TSS before Q
        names = dict(zip(PORTS, [*columns[:13], columns[13 if len(columns) == 14 else 14]], strict=True))
    if lacking := [port for port in PORTS if port not in names and CONSTANT.get(port) != 0]:
        raise cosim.InputError(
            f"there is no column {', '.join(lacking)}. Name the columns so, or give no header and this "
            f"order: the time in days, {', '.join(PORTS)}."
        )
    rows = np.zeros((len(table.data), len(PORTS)))
    for place, port in enumerate(PORTS):
        if port in names:
            rows[:, place] = _column(table, names[port], port)
    return rows


def _column(table: cosim.Table, name: str, port: str) -> np.ndarray:
    known = table.numbers(name).dropna()
    if known.empty or known.min() < 0:
        found = "no values" if known.empty else f"the value {known.min():g}"
        raise cosim.InputError(f"{port} has {found}. Correct it, or list what marks a gap under `missing`.")
    unit = re.sub(r"(?<=g) ?(COD|O2|N)", "", table.units.get(name, PORT_UNITS[port]))  # as in mg N/l
    given, wanted = parse_unit(unit), parse_unit(PORT_UNITS[port])
    if not (factors := given and wanted and conversion(given, wanted)):
        raise cosim.InputError(f"{port} is in {table.units[name]}. Give it in {PORT_UNITS[port]}.")
    return factors[0] * np.interp(table.data.index, known.index, known)


def _period(times: list[int]) -> int:
    """The span and one more step; or whole days if that is within a step or so, to keep the daily rhythm."""
    step = times[-1] // (len(times) - 1)
    days = round(times[-1] / DAY) * DAY
    return days if days and abs(days - times[-1]) < 1.5 * step else times[-1] + step
