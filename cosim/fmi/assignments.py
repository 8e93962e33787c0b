"""Checking a scenario's `parameters` and `inputs` against the variables of its FMU."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cosim.base.errors import Key, suggest
from cosim.fmi.description import Description
from cosim.fmi.variables import Value, Variable
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class Feed(NamedTuple):
    """A signal that drives a variable, and where the scenario says so."""

    variable: Variable
    source: Signal
    key: Key


class Assignments:
    """The start values and the feeds of one FMU. What is wrong with them is reported to `ctx`."""

    def __init__(
        self, ctx: Context, description: Description, parameters: Mapping[str, Any], inputs: Mapping[str, Any]
    ) -> None:
        self.values: dict[Variable, Value] = {}
        self.feeds: list[Feed] = []
        self._ctx, self._variables = ctx, description.variables
        self._first_names: dict[object, Variable] = {}
        for variable, value, key in self._resolve("parameters", parameters):
            self._start(variable, value, key)
        for variable, value, key in self._resolve("inputs", inputs):
            if isinstance(value, str):
                self.feeds.append(
                    Feed(variable, ctx.input(value.strip(), key=key, text=variable.is_text), key)
                )
            else:
                self._start(variable, value, key)

    def _start(self, variable: Variable, given: Value, key: Key) -> None:
        try:
            value = variable.fit(given)
        except ValueError as error:
            self._ctx.problem(str(error), *key)
            return
        if isinstance(value, str):
            pass
        elif variable.type == "Boolean" and given not in (0, 1):
            self._ctx.problem(f"'{variable.name}' takes true or false, not {given}.", *key)
        elif variable.low is not None and value < variable.low:
            self._ctx.problem(f"the model allows no less than {variable.low:g}, and this is {value:g}.", *key)
        elif variable.high is not None and value > variable.high:
            self._ctx.problem(
                f"the model allows no more than {variable.high:g}, and this is {value:g}.", *key
            )
        self.values[self._first_names.setdefault(variable.slot, variable)] = value

    def _resolve(self, option: str, given: Mapping[str, Any]) -> Iterator[tuple[Variable, Value, Key]]:
        """The variables that the option names and may set, each once."""
        writers: dict[object, str] = {}
        for top, whole in given.items():
            for name, value, key in self._elements(top, whole, (option, top)):
                variable = self._variables.get(name)
                if variable is None or not _allows(option, variable):
                    self._ctx.problem(self._refusal(option, name), *key)
                    if option == "inputs" and isinstance(value, str):
                        self._ctx.input(value, key=key, text=None)
                elif variable.slot in writers:
                    message = (
                        f"'{name}' and '{writers[variable.slot]}' are one variable. Set only one of them."
                    )
                    self._ctx.problem(message, *key)
                else:
                    writers[variable.slot] = name
                    yield variable, value, key

    def _elements(self, name: str, given: Any, key: Key) -> Iterator[tuple[str, Value, Key]]:
        """A scalar as it is, and nested lists as the elements of an array."""
        if not isinstance(given, tuple):
            yield (name if name in self._variables else name.replace(", ", ",")), given, key
            return
        elements = {
            f"{name}[{','.join(str(index + 1) for index in place)}]": (value, place)
            for place, value in _flattened(given)
        }
        known = self._array(name)
        if elements.keys() == set(known):
            yield from ((label, value, (*key, *place)) for label, (value, place) in elements.items())
        elif known:
            self._ctx.problem(
                f"'{name}' runs from {known[0]} to {known[-1]}. Give a list of that shape.", *key
            )
        elif name in self._variables:
            self._ctx.problem(f"'{name}' is no array. Give one value.", *key)
        else:
            self._ctx.problem(self._refusal(str(key[0]), name), *key)

    def _array(self, name: str) -> list[str]:
        return [other for other in self._variables if other[-1:] == "]" and other.rpartition("[")[0] == name]

    def _refusal(self, option: str, name: str) -> str:
        if elements := self._array(name):
            return f"'{name}' is an array. Give a list, or name an element such as '{elements[0]}'."
        allowed = [item.name for item in self._variables.values() if _allows(option, item)]
        if (variable := self._variables.get(name)) is None:
            hint = suggest(name, allowed) or " `cosim inspect` lists its variables."
            return f"the model has no {option[:-1]} '{name}'.{hint}"
        if variable.has_start:
            return f"'{name}' cannot change during a run. Give it a value under `parameters`."
        if variable.variability == "constant":
            return (
                f"'{name}' is a constant, and cannot be set. A parameter that shapes the equations becomes "
                "one when the model is built: change it in the model's source."
            )
        return f"'{name}' is computed by the model, and cannot be set.{suggest(name, allowed)}"


def _allows(option: str, variable: Variable) -> bool:
    return variable.is_drivable if option == "inputs" else variable.has_start


def _flattened(given: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Value]]:
    if isinstance(given, tuple):
        for index, item in enumerate(given):
            yield from _flattened(item, (*place, index))
    else:
        yield place, given
