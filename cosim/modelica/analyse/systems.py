"""The two systems of equations of a model: one that holds during a run, and one for its start."""

from dataclasses import replace

from cosim.base.errors import InputError
from cosim.base.wording import counted
from cosim.modelica.algebra import FALSE, TRUE, Rewriter, default_start
from cosim.modelica.analyse.events import Lowered
from cosim.modelica.analyse.matching import Matching, candidates
from cosim.modelica.analyse.singular import undetermined
from cosim.modelica.analyse.steps import Assignment, Block, Step, names, sort
from cosim.modelica.flat import INITIAL, Equation, FlatModel
from cosim.modelica.scalars import Expr, Variability, Variable, variables_in

MAX_REPORTED = 10


def phase(is_initial: bool) -> Rewriter:
    """Gives `initial()` its value."""
    return Rewriter(lambda expr: (TRUE if is_initial else FALSE) if expr is INITIAL else expr)


def _unknowns(model: FlatModel, lowered: Lowered) -> dict[Variable, None]:
    varying = (v for v in model.variables if v.variability > Variability.PARAMETER and v.causality != "input")
    return dict.fromkeys(
        [*(lowered.derivatives.get(variable, variable) for variable in varying), *lowered.helpers]
    )


def running_steps(model: FlatModel, lowered: Lowered) -> list[Step]:
    """From the time, the states and the inputs to everything else."""
    unknowns, rewrite, matching = _unknowns(model, lowered), phase(False), Matching()
    equations = [equation.map(rewrite) for equation in lowered.equations]
    spare = [equation for equation in equations if not matching.add(equation, candidates(equation, unknowns))]
    missing = [variable for variable in unknowns if variable not in matching.equation_of]
    if spare and len(spare) == len(missing) and _has_high_index(equations, unknowns, lowered):
        raise spare[0].place.refusal(
            "a high-index model, in which an equation like this ties states to each other or to inputs,"
        )
    if spare or missing:
        added = len(lowered.helpers)
        given, needed = len(equations) - added, len(unknowns) - added
        count = f"The model has {counted(given, 'equation')} for {counted(needed, 'unknown')}."
        raise InputError(
            *(
                v.place.problem(f"no equation is left to determine {v.name}. {count}")
                for v in missing[:MAX_REPORTED]
            ),
            *(
                e.place.problem(f"this equation is one too many: {_determined(e)}. {count}")
                for e in spare[:MAX_REPORTED]
            ),
        )
    steps = sort(matching.equation_of)
    for step in steps:
        if isinstance(step, Assignment):
            _check_discrete(step)
    _check_regular(
        steps, "the equations", "Look for one that is written twice, or a network without a ground."
    )
    return steps


def _check_regular(steps: list[Step], subject: str, advice: str) -> None:
    for step in steps:
        if isinstance(step, Block) and (free := undetermined(step)):
            raise step.place.error(
                f"{subject} are singular: they do not determine {names(free)}, as one follows from the "
                f"others or contradicts them. {advice}"
            )


def _determined(equation: Equation) -> str:
    found = [v for v in variables_in(equation.left, equation.right) if v.variability > Variability.PARAMETER]
    return (
        f"it cannot be solved for {names(found)}, or others do that already"
        if found
        else "it holds no unknown"
    )


def _has_high_index(equations: list[Equation], unknowns: dict[Variable, None], lowered: Lowered) -> bool:
    """Whether the equations would fit if they could be differentiated."""
    matching, wider = Matching(), unknowns | dict.fromkeys(lowered.derivatives)
    return all(
        matching.add(equation, [lowered.derivatives.get(v, v) for v in candidates(equation, wider)])
        for equation in equations
    )


def _check_discrete(step: Assignment) -> None:
    is_discrete = step.variable.variability == Variability.DISCRETE
    if is_discrete and step.value.variability == Variability.CONTINUOUS and not step.equation.assigns:
        raise step.equation.place.error(
            f"{step.variable.name} may change only at events, but this changes continuously. "
            "Comparisons within noEvent() or a function make no events: move them out, or use a 'when'."
        )


def initial_steps(
    model: FlatModel, lowered: Lowered, parameters: list[Variable]
) -> tuple[list[Step], dict[Variable, Expr], list[Variable]]:
    """From the parameters to the start of a run. `parameters` are those that only this system can give.

    Also gives the states that begin at a plain number: these have no step, so that an importer can set them.
    Last come those of them that begin at 0 only because nothing says otherwise.
    """
    unknowns = _unknowns(model, lowered) | dict.fromkeys(
        [*lowered.derivatives, *lowered.previous.values(), *parameters]
    )
    required, stated, assumed = _start_equations(model, lowered)
    bindings = [Equation(v.expr, v.binding, v.place, assigns=True) for v in parameters if v.binding]
    rewrite, matching = phase(True), Matching()
    written = [
        replace(e.map(rewrite), assigns=False) for e in (*lowered.equations, *lowered.initial_equations)
    ]
    spare = [e for e in (*bindings, *written, *required) if not matching.add(e, candidates(e, unknowns))]
    if spare:
        advice = "Remove an initial equation, or a 'fixed = true'."
        raise InputError(
            *(
                e.place.problem(f"this initial condition is one too many. {advice}")
                for e in spare[:MAX_REPORTED]
            )
        )
    for equation in (*stated, *assumed):
        if len(matching.equation_of) < len(unknowns):
            matching.add(equation, candidates(equation, unknowns))
    if missing := [variable for variable in unknowns if variable not in matching.equation_of]:
        raise InputError(
            *(v.place.problem(f"no initial equation determines {v.name}.") for v in missing[:MAX_REPORTED])
        )
    starts = {*required, *stated, *assumed}
    exact = {
        state: equation.right
        for state in lowered.derivatives
        if (equation := matching.equation_of[state]) in starts and equation.right.is_constant
    }
    steps = sort({v: equation for v, equation in matching.equation_of.items() if v not in exact})
    _check_regular(steps, "the initial equations", "Replace one of them by 'fixed = true' on a state.")
    unstated = set(assumed)
    return steps, exact, [state for state in exact if matching.equation_of[state] in unstated]


def _start_equations(model: FlatModel, lowered: Lowered) -> tuple[list[Equation], ...]:
    """The start values that must hold, and the stated and assumed ones for where nothing else decides."""
    required, stated, assumed = list[Equation](), list[Equation](), list[Equation]()
    starts = _shared_starts(lowered.equations)
    for variable in (*model.variables, *lowered.helpers):
        if variable.variability <= Variability.PARAMETER:
            continue
        previous, subject = lowered.previous.get(variable), variable
        if variable.variability == Variability.DISCRETE:
            if previous is None:
                continue
            subject = previous
        elif previous:
            required.append(Equation(previous.expr, variable.expr, variable.place, assigns=True))
        start = variable.start or starts.get(variable)
        equation = Equation(subject.expr, start or default_start(variable.type), variable.place, assigns=True)
        if variable.fixed and variable.causality != "input":
            required.append(equation)
        elif subject is previous or variable in lowered.derivatives:
            (stated if start else assumed).append(equation)
    return required, stated, assumed


def _shared_starts(equations: list[Equation]) -> dict[Variable, Expr]:
    """The start values that variables take from those that they are simply equal to."""
    equal: dict[Variable, list[Variable]] = {}
    for equation in equations:
        a, b = equation.left.variable, equation.right.variable
        if a and b and a.type == b.type:
            equal.setdefault(a, []).append(b)
            equal.setdefault(b, []).append(a)
    starts = {variable: variable.start for variable in equal if variable.start}
    reached = list(starts)
    for variable in reached:
        for other in equal[variable]:
            if other not in starts:
                starts[other] = starts[variable]
                reached.append(other)
    return starts
