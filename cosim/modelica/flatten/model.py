"""Flattening a whole model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import shown
from cosim.modelica import sources
from cosim.modelica.algebra import TRUE, default_start, substitution
from cosim.modelica.flat import INITIAL, Equation, FlatModel
from cosim.modelica.flatten import equations
from cosim.modelica.flatten.classes import Class, read_classes, top_level
from cosim.modelica.flatten.connections import Link, connection_equations
from cosim.modelica.flatten.evaluator import Evaluator
from cosim.modelica.flatten.instances import Instance, Leaf, Member
from cosim.modelica.flatten.values import single
from cosim.modelica.flatten.world import World
from cosim.modelica.place import Place, TooLarge
from cosim.modelica.scalars import REAL, STRING, Expr, Variability, Variable
from cosim.modelica.syntax import tree

MAX_PROBLEMS = 20
_TOO_DEEP = "this is nested too deeply, or defined in terms of itself."
_BUILDABLE = ("model", "block", "class")


def flatten(source: Path, name: str | None, libraries: Sequence[Path | str]) -> FlatModel:
    world = World(top_level([root for path in (source, *libraries) for root in sources.roots(path)]))
    try:
        return _Flattening(world, _choose(world, source, name)).run()
    except TooLarge as error:
        raise InputError(*error.args) from None
    except RecursionError:
        raise Place(shown(source), 0).error(_TOO_DEEP) from None


def _choose(world: World, source: Path, name: str | None) -> Class:
    """The model that is named, or else the only one, the one named as the file, or the only experiment."""
    place, top = Place(shown(source), 0), sources.top_package(source)
    if top == source:
        names = [[found] for root in sources.roots(source) for found in read_classes(root)]
    else:
        names = [[*read_classes(top), *source.with_suffix("").relative_to(top).parts]]
    classes = [
        world.top.find_class(tree.Reference(place, [tree.Part(part, []) for part in path])) for path in names
    ]
    models = {model.name: model for cls in classes for model in _models(world, cls)}
    if name is not None:
        choices = [
            [found for found in models if found == name],
            [found for found in models if found.endswith(f".{name}")],
        ]
    else:
        named = [found for found in models if found.rpartition(".")[2] == source.stem]
        choices = [
            list(models),
            named,
            [found for found, model in models.items() if model.definition.experiment],
        ]
    for choice in choices:
        if len(choice) == 1:
            return models[choice[0]]
    if not models:
        raise place.error("there is no complete model here. A plant begins with 'model Name'.")
    if name is not None:
        raise place.error(f"there is no single model named '{name}'.{suggest(name, models)}")
    raise place.error(
        f"there are several models here, so name the one to build: {', '.join(list(models)[:40])}."
    )


def _models(world: World, cls: Class) -> Iterator[Class]:
    definition = cls.definition
    if definition.kind == "package" and not definition.is_short:
        names = world.package(cls).names
        for name in definition.classes:
            if isinstance(nested := names[name], Class):
                yield from _models(world, nested)
    elif definition.kind in _BUILDABLE and "partial" not in definition.prefixes:
        yield cls


class _Flattening:
    def __init__(self, world: World, cls: Class) -> None:
        definition = cls.definition
        self.world, self.root = world, Instance(world, cls, "model", []).populate()
        self.model = FlatModel(
            cls.name, definition.place, definition.description, definition.experiment, world.time
        )
        self.problems: dict[tuple[str | None, int | None], Problem] = {}
        self.links: list[Link] = []
        self.flows: list[Variable] = []

    def run(self) -> FlatModel:
        self._instance(self.root)
        if self.problems:
            raise InputError(
                *sorted(self.problems.values(), key=lambda p: (p.file or "", p.line or 0))[:MAX_PROBLEMS]
            )
        self.model.equations += connection_equations(self.links, self.flows)
        self._finish()
        return self.model

    @contextmanager
    def _collecting(self, place: Place) -> Iterator[None]:
        """Note an error and go on, so that all are reported at once: one for each line."""
        try:
            try:
                yield
            except RecursionError:
                raise place.error(_TOO_DEEP) from None
        except InputError as error:
            for problem in error.problems:
                self.problems.setdefault((problem.file, problem.line), problem)
            self.world.spend(200, place)

    def _instance(self, instance: Instance) -> None:
        for member in instance.members:
            with self._collecting(member.declaration.place):
                self._member(member)
        for scope in instance.scopes:
            for section in scope.cls.definition.sections:
                guard = INITIAL if section.is_initial else TRUE
                self._section(
                    Evaluator(self.world, scope, self.model.actions, guard, events=not section.is_initial),
                    section,
                )

    def _member(self, member: Member) -> None:
        elements = member.elements.flat if member.is_present else ()
        for part in () if "outer" in member.declaration.prefixes else elements:
            if isinstance(part, Instance):
                self._instance(part)
            else:
                self._leaf(part)

    def _section(self, setting: Evaluator, section: tree.Section) -> None:
        target = self.model.initial_equations if section.is_initial else self.model.equations
        for item in [section] if section.is_algorithm else section.body:
            with self._collecting(item.place):
                found = (
                    equations.algorithm(setting, section)
                    if section.is_algorithm
                    else equations.expand(setting, [item])
                )
                target += found.equations
                self.links += found.links

    def _leaf(self, leaf: Leaf) -> None:
        variable, world, prefixes = leaf.variable, self.world, leaf.member.prefixes
        if variable.type == STRING:
            if variable.variability > Variability.PARAMETER:
                raise variable.place.refusal("a String that is neither a parameter nor a constant")
            return
        if variable.name == "time":
            raise variable.place.error("'time' is built in. Give this variable another name.")
        self._attributes(leaf)
        binding, modifier = world.binding(leaf), leaf.modifier()
        if variable.variability <= Variability.PARAMETER:
            variable.binding = world.parameter_value(leaf)
            world.default(variable.binding or TRUE)  # refuses a cycle
            variable.final = bool(prefixes & {"final", "protected"}) or bool(modifier and modifier.final)
            if variable.variability == Variability.CONSTANT:
                world.structural[variable] = world.freeze(
                    variable.binding or variable.expr, variable.place, "a constant"
                )
        else:
            variable.causality = _causality(leaf.member)
            if variable.causality == "input" and (
                not binding or binding.variability <= Variability.PARAMETER
            ):
                self._input(variable, binding)
            elif binding and modifier:
                variable.causality = "local" if variable.causality == "input" else variable.causality
                self.model.equations.append(Equation(variable.expr, binding, modifier.place))
            if "flow" in prefixes:
                self._flow(variable)
        self.model.variables.append(variable)

    def _input(self, variable: Variable, binding: Expr | None) -> None:
        """An input has one plain number, which it keeps until it is set."""
        start = binding or self.world.default(variable.start or default_start(variable.type))
        variable.start = self.world.freeze(start, variable.place, "an input's start")

    def _flow(self, variable: Variable) -> None:
        if variable.type != REAL:
            raise variable.place.error("a flow variable must be Real.")
        self.flows.append(variable)

    def _attributes(self, leaf: Leaf) -> None:
        variable, world, member = leaf.variable, self.world, leaf.member
        variable.description = member.declaration.description
        variable.start, variable.fixed = world.attribute(leaf, "start"), world.is_fixed(leaf)
        for name in ("min", "max", "nominal"):
            if value := world.attribute(leaf, name):
                variable.numbers[name] = value
        for name in ("unit", "displayUnit", "quantity"):
            if modifier := leaf.modifier(name):
                text = world.freeze(
                    single(modifier.value(), modifier.place, STRING), modifier.place, f"a {name}"
                )
                variable.texts |= {name: text.value} if text.value else {}

    def _finish(self) -> None:
        """Make structural parameters constants, and the variables of when-clauses discrete."""
        model, world = self.model, self.world
        for variable in model.variables:
            if variable in world.structural and world.structural[variable].is_constant:
                variable.variability, variable.binding = Variability.CONSTANT, world.structural[variable]
            elif variable in world.discrete:
                variable.variability = Variability.DISCRETE
        constants = {
            v: v.binding for v in model.variables if v.variability == Variability.CONSTANT and v.binding
        }
        rewrite = substitution({v: v.expr for v in world.discrete} | constants)
        for variable in model.variables:
            variable.binding = variable.binding and rewrite(variable.binding)
            variable.start = variable.start and rewrite(variable.start)
            variable.numbers = {name: rewrite(value) for name, value in variable.numbers.items()}
        model.equations = [equation.map(rewrite) for equation in model.equations]
        model.initial_equations = [equation.map(rewrite) for equation in model.initial_equations]
        model.actions = [action.map(rewrite) for action in model.actions + world.actions]
        model.untunable = world.untunable


def _causality(member: Member) -> str:
    """Inputs and outputs count only at the top: in the model itself, or in its connectors and records."""
    prefixes, owner = member.prefixes, member.scope.instance
    while owner.parent and owner.kind in ("connector", "record"):
        owner = owner.parent
    if owner.parent or "protected" in prefixes:
        return "local"
    return "input" if "input" in prefixes else "output" if "output" in prefixes else "local"
