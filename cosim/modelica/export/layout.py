"""Where each variable lies in the runtime's one array of values.

That position is also its value reference.
"""

from cosim.modelica.analyse.program import Program
from cosim.modelica.scalars import Variability, Variable


class Layout:
    """In order: time, states, derivatives, other varying variables, parameters, hidden variables."""

    def __init__(self, program: Program) -> None:
        model, lowered = program.model, program.lowered
        computed = [variable for step in program.running for variable in step.writes]
        visible = (variable for variable in computed if variable.causality != "hidden")
        ordered = dict.fromkeys([model.time, *program.states, *program.rates, *program.inputs, *visible])
        self.varying = len(ordered)
        ordered |= dict.fromkeys(v for v in model.variables if v.variability <= Variability.PARAMETER)
        self.visible = len(ordered)
        held = (relation.held for relation in lowered.relations)
        ordered |= dict.fromkeys([*computed, *lowered.previous.values(), *held])
        self.index: dict[Variable, int] = {variable: i for i, variable in enumerate(ordered)}
