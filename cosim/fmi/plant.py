"""An FMU within one run: its ports, and its place in each instant.

Inputs are taken at the end of an instant, but written only just before the next step. So the FMU can be read
at any moment without breaking FMI 2's rule that no get may follow a set.
"""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import TypeVar

from cosim.base.durations import SECOND, Period
from cosim.base.errors import RunError
from cosim.fmi.assignments import Assignments
from cosim.fmi.description import Description
from cosim.fmi.inputs import Inputs, Source
from cosim.fmi.runner import Read, Runner, Write
from cosim.fmi.variables import Value, Variable
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

T = TypeVar("T")


class Plant:
    """Its life: `connect`, `open`, `begin`, `initialise`, `advance` and `take` in turns, and `close`."""

    def __init__(
        self, ctx: Context, description: Description, assignments: Assignments, step: Period, exact: bool
    ) -> None:
        self.ctx, self.description, self.feeds = ctx, description, assignments.feeds
        self.ports = {variable: _port(ctx, variable) for variable in description.variables.values()}
        self.leaders: list[Plant] = []
        """The plants that step before this one, so that it can use their new outputs."""
        self.led: Collection[Variable] = ()
        """The inputs that come from those."""
        self._clock, self._starts, self._period, self._exact = ctx.clock, assignments.values, step, exact
        self._reached = 0
        self._begun = self._running = self._failed = False
        self._inputs: list[Inputs] = []
        self._writes: list[tuple[Inputs, Write]] = []
        self._driven: dict[object, tuple[Inputs, int]] = {}
        self._readers: dict[Variable, Read] = {}
        self._last: dict[Variable, Value] | None = None
        for variable, port in self.ports.items() if exact else ():
            port.compute(partial(self.value, variable), not (variable.is_fixed or variable.is_drivable))
        ctx.every(step, self.advance, phase=Phase.PLANT)

    # Before the run

    def connect(self, sources: Mapping[Variable, Source]) -> None:
        """Declare the tasks, once every signal's unit and readers are known."""
        # Tunable parameters go apart from the inputs, as setting one makes an FMU compute much anew.
        for causality in ("parameter", "input"):
            if chosen := {item: source for item, source in sources.items() if item.causality == causality}:
                self._inputs.append(inputs := Inputs(chosen, self._starts))
                self._driven |= {item.slot: (inputs, place) for place, item in enumerate(chosen)}
        used = {variable: port for variable, port in self.ports.items() if port.used}
        self._echoes = {variable: port for variable, port in used.items() if variable.slot in self._driven}
        self._fixed = {variable: port for variable, port in used.items() if variable.is_fixed}
        self._outputs = {
            variable: port
            for variable, port in used.items()
            if variable not in self._echoes and variable not in self._fixed
        }
        if self._exact:
            self.ctx.follow([feed.source for feed in self.feeds], self._take_exactly, phase=Phase.INPUT)
        for inputs in self._inputs:
            self.ctx.every(self._period, inputs.take, phase=Phase.INPUT)
        if self._echoes:
            self.ctx.every(self._period, self._echo, phase=Phase.INPUT)

    def open(self, launch: Callable[[], Runner]) -> None:
        self._runner = runner = launch()
        self.ctx.on_close(self.close)
        self._writes = [(inputs, runner.writer(inputs.variables)) for inputs in self._inputs]
        self._step = runner.stepper()
        self._read = runner.reader([] if self._exact else list(self._outputs))
        self._published = [] if self._exact else list(enumerate(self._outputs.values()))
        self._ticking = list(self._outputs.values()) if self._exact else []
        for variable, port in self.ports.items():
            if not port.used and not self._exact:
                port.compute(partial(self.value, variable), continuous=False)

    # Time 0

    def begin(self) -> None:
        self._guarded(lambda: self._runner.begin(self._starts))
        self._begun = True

    def preview(self, variables: Collection[Variable]) -> None:
        """In initialisation mode, let these ports show their values so far. No follower hears of it."""
        for variable in () if self._exact else variables:
            self.ports[variable].value = self.value(variable)

    def prime(self, variables: Collection[Variable]) -> None:
        """In initialisation mode, write what these inputs' sources give."""
        for inputs in self._inputs:
            self._guarded(partial(inputs.take_only, variables))
        self._guarded(self._write)

    def held(self) -> list[Value]:
        return [value for inputs in self._inputs for value in inputs.held]

    def restore(self, values: list[Value]) -> None:
        """In initialisation mode, go back to what `held` gave."""
        remaining = iter(values)
        for inputs in self._inputs:
            inputs.held[:], inputs.changed = [next(remaining) for _ in inputs.held], True
        self._guarded(self._write)

    def initialise(self) -> None:
        ended = self._guarded(self._runner.initialise)
        self._running = True
        for variable, port in (self._fixed | self._outputs | self._echoes).items():
            self._show(variable, port)
        if ended:
            self._end(0.0)

    # The run

    def advance(self) -> None:
        """Step to the present, with the inputs that are held, and publish the outputs."""
        now, reached = self._clock.now, self._reached
        if now == reached or not self._running:
            return
        self._reached = now
        try:
            if self.leaders:
                self._follow_leaders()
            for inputs, write in self._writes:  # `_write`, spelled out: this is the hottest path
                if inputs.changed:
                    inputs.changed = False
                    write(inputs.held)
            # Times come from whole nanoseconds, so no error adds up, and equal steps are identical.
            ended = self._step(reached / SECOND, (now - reached) / SECOND)
            values = self._read()
        except BaseException as error:
            raise self._failure(error) from error
        for place, port in self._published:
            port.set(values[place])
        if self._ticking and not now % self._period:
            for port in self._ticking:
                port.notify()
        if ended is not None:
            self._end(ended)

    def _follow_leaders(self) -> None:
        for leader in self.leaders:
            if not self._clock.now % leader._period:
                leader.advance()
        for inputs in self._inputs:
            inputs.take_only(self.led)

    def _write(self) -> None:
        for inputs, write in self._writes:
            if inputs.changed:
                inputs.changed = False
                write(inputs.held)

    def _take_exactly(self) -> None:
        held = self.held()
        values = [source.value for inputs in self._inputs for _, source in inputs.sources]
        if any(new != old and new == new for new, old in zip(values, held, strict=True)):
            self.advance()
            for inputs in self._inputs:
                inputs.take()
            self._echo()

    def _echo(self) -> None:
        for variable, port in self._echoes.items():
            self._show(variable, port)

    def _show(self, variable: Variable, port: Signal) -> None:
        if self._exact:
            port.notify()
        else:
            port.set(self.value(variable))

    def value(self, variable: Variable) -> Value:
        """A variable's present value, fetched on demand."""
        if driven := self._driven.get(variable.slot):
            held = driven[0].held[driven[1]]
            return held if isinstance(held, str) else float(held)
        if self._last is not None:
            return self._last.get(variable, _nothing(variable))
        if self._failed or not self._begun:
            return _nothing(variable)
        if self._exact:
            self.advance()
        if variable not in self._readers:
            self._readers[variable] = self._runner.reader([variable])
        return self._guarded(self._readers[variable])[0]

    def _end(self, time: float) -> None:
        self._running = False
        self.ctx.stop(f"the FMU ended the simulation at t = {time:.12g} s")

    def _guarded(self, call: Callable[[], T]) -> T:
        try:
            return call()
        except BaseException as error:
            raise self._failure(error) from error

    def _failure(self, error: BaseException) -> BaseException:
        """The error in this plant's name, even where another component's task met it."""
        self._failed, self._running = True, False
        return self._clock.failure(error, self.ctx.name) if isinstance(error, Exception) else error

    def close(self) -> None:
        """Free the FMU. The ports that are fetched on demand keep their last values."""
        last: dict[Variable, Value] = {}
        try:
            if self._begun and not self._failed:
                if self._exact:
                    self.advance()
                wanted = [variable for variable, port in self.ports.items() if self._exact or not port.used]
                with suppress(RunError):  # the results stand, even if a variable that nobody read cannot be
                    last = dict(zip(wanted, self._runner.reader(wanted)(), strict=True))
        finally:
            self._last, self._running = last, False
            self._runner.close()


def _port(ctx: Context, variable: Variable) -> Signal:
    recorded = variable.causality == "output" and not variable.is_alias
    return ctx.output(variable.name, initial=_nothing(variable), unit=variable.unit, recorded=recorded)


def _nothing(variable: Variable) -> Value:
    return "" if variable.is_text else math.nan
