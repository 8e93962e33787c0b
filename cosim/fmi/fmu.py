"""The `fmu` component."""

import math
import sys
from collections.abc import Iterable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, WithJsonSchema

from cosim.base.durations import SECOND, Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import FilePath, Positive
from cosim.fmi.assignments import Assignments
from cosim.fmi.binaries import check_platform
from cosim.fmi.cautions import cautions
from cosim.fmi.coupling import Coupling
from cosim.fmi.description import INTERFACES, InterfaceName
from cosim.fmi.isolation import Isolated, call_isolated
from cosim.fmi.launch import launch
from cosim.fmi.linear import Lineariser, linearise
from cosim.fmi.package import Package, about, is_modelica, open_model, open_package
from cosim.fmi.plant import Plant
from cosim.fmi.runner import Runner, Setup
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.modelica import source_files

MAX_DIMENSIONS = 8


def _setting(value: Any, depth: int = 0) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple) and depth < MAX_DIMENSIONS:
        return tuple(_setting(item, depth + 1) for item in value)
    if isinstance(value, str):
        return str(value)
    if isinstance(value, int | float) and abs(value) <= sys.float_info.max:
        return value
    raise ValueError("expected a finite number, true or false, text, or a list of those for an array.")


def _schema(title: str) -> WithJsonSchema:
    return WithJsonSchema({"title": title, "type": ["number", "boolean", "string", "array"]})


_Parameter = Annotated[Any, PlainValidator(lambda value: _setting(value)), _schema("value")]
_Input = Annotated[Any, PlainValidator(lambda value: _setting(value)), _schema("signal or value")]


class Fmu(Component):
    """A plant model: an FMI 2 or 3 FMU, or Modelica source that is built into one.

    Every variable is a port, with its unit, and an array's elements are `x[1]`, `A[1,2]` and so on. Booleans
    read as 0 or 1, and enumerations as their numbers. The FMU steps on the grid of `step`, with the inputs
    that it had at the start of each step. A NaN is never written to an input: the previous value stays.

    Events: `log`, `warning` and `error` for the FMU's messages, and `stop` if it ends the simulation.
    """

    model: FilePath
    """An .fmu file, an unpacked FMU, a .mo file, or the folder of a Modelica package."""
    step: Period
    """The communication step: how often outputs are read and inputs taken."""
    parameters: dict[str, _Parameter] = Field(default_factory=dict)
    """Values of parameters, and start values, in the model's units. An array takes a list."""
    inputs: dict[str, _Input] = Field(default_factory=dict)
    """A signal or a constant for each input or tunable parameter. A signal's unit is converted."""
    interface: InterfaceName | None = None
    """Co-simulation (the FMU's own solver) or model exchange (CVode). By default `cs`, if offered."""
    tolerance: Annotated[Positive, Field(lt=1)] | None = None
    """The solver's relative tolerance. By default the model's own, or else 1e-6 for model exchange."""
    coupling: Literal["jacobi", "gauss-seidel"] = "jacobi"
    """With `gauss-seidel`, it steps after the FMUs that it reads directly, and uses their new outputs."""
    exact: bool = False
    """Also step to each instant between the grid's at which it is read, or an input changes."""
    isolate: bool = False
    """Run the FMU in a child process, so that a crash or a hang is an error, and what it prints is events."""
    timeout: Period = Period(60 * SECOND)
    """With `isolate`: the real time that one call may take before the FMU counts as hanging."""
    debug: bool = False
    """Turn on all of the FMU's own logging."""
    name: str | None = None
    """For Modelica source: the model to build, where there are several."""
    libraries: tuple[FilePath, ...] = ()
    """For Modelica source: the packages that it uses."""
    solver: str = "auto"
    """For Modelica source: the integrator to build in, as for `cosim build`."""

    def problems(self) -> Iterable[Problem]:
        for option in ("name", "libraries", "solver"):
            if option in self.model_fields_set and not is_modelica(self.model):
                yield Problem(
                    "this applies to Modelica source, and the model is an FMU. Remove it.", (option,)
                )
        if "timeout" in self.model_fields_set and not self.isolate:
            yield Problem("only an isolated FMU can be timed out. Add `isolate: true`.", ("timeout",))

    def build(self, ctx: Context) -> None:
        with ctx.blame("model"):
            package = self._package(ctx)
        description = package.description
        kind = self.interface or next(iter(description.interfaces))
        if kind not in description.interfaces:
            ctx.problem(f"this FMU does not offer {INTERFACES[kind]}. Remove this key.", "interface")
            kind = next(iter(description.interfaces))
        tolerance = self.tolerance or (description.experiment.get("tolerance") if kind == "me" else None)
        setup = Setup(package, kind, ctx.name, self._stop_time(ctx), tolerance, self.debug)
        self._check(ctx, setup)
        assignments = Assignments(ctx, description, self.parameters, self.inputs)
        plant = Plant(ctx, description, assignments, self.step, self.exact)
        ctx.shared(Coupling).add(plant, self.coupling == "gauss-seidel")
        run = partial(call_isolated, self.timeout.seconds, linearise) if self.isolate else linearise
        ctx.provide(Lineariser(setup, assignments.values, run))
        ctx.on_start(partial(plant.open, partial(self._launch, ctx, setup)))

    def _package(self, ctx: Context) -> Package:
        for file in source_files(self.model, self.libraries) if is_modelica(self.model) else ():
            ctx.uses(file)
        package = open_model(self.model, self.name, self.libraries, self.solver)
        sizes = {
            variable.name: max(0, int(value))
            for variable in package.description.having("structuralParameter")
            if isinstance(value := self.parameters.get(variable.name), int | float)
        }
        return open_package(self.model, sizes) if sizes else package

    def _stop_time(self, ctx: Context) -> float:
        """The run's end, or the end of the last step where that rounds to a little more."""
        last = ctx.duration // self.step * self.step - self.step
        end = max(ctx.duration / SECOND, last / SECOND + self.step.seconds)
        return math.nextafter(end, math.inf) if self.exact else end

    def _check(self, ctx: Context, setup: Setup) -> None:
        interface = setup.interface
        try:
            with about(setup.package.label):
                check_platform(setup.package, interface)
        except InputError as error:
            ctx.problem(str(error), "model")
        if setup.kind == "me":
            return
        if self.exact and "canHandleVariableCommunicationStepSize" not in interface.capabilities:
            fix = "Set `interface: me`" if "me" in setup.package.description.interfaces else "Shorten `step`"
            ctx.problem(f"this FMU can only take equal steps. {fix} instead.", "exact")
        if internal := interface.internal_step:
            ratio = self.step.seconds / internal
            if not math.isclose(ratio, round(ratio), rel_tol=1e-6):
                ctx.problem(
                    f"this FMU computes in steps of {internal:g} s. Choose a multiple of that.", "step"
                )

    def _launch(self, ctx: Context, setup: Setup) -> Runner:
        with ctx.blame("model"):
            for caution in cautions(setup, self.step.seconds, validate=not is_modelica(self.model)):
                ctx.log("warning", caution)
            return Isolated(setup, ctx.log, self.timeout.seconds) if self.isolate else launch(setup, ctx.log)
