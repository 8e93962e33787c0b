"""Giving each equation the unknown that it determines."""

from collections import deque
from collections.abc import Mapping, Sequence

from cosim.modelica.flat import Equation
from cosim.modelica.scalars import REAL, Variable, variables_in


def candidates(equation: Equation, unknowns: Mapping[Variable, object]) -> list[Variable]:
    """The unknowns that an equation could be solved for, its left side first."""
    left, right = equation.left, equation.right
    if equation.assigns:
        found = [left.value]
    elif REAL in (left.type, right.type):
        found = [variable for variable in variables_in(left, right) if variable.type == REAL]
    else:
        found = [side.value for side in (left, right) if side.variable]
    return [variable for variable in found if variable in unknowns]


class Matching:
    """Grows by one equation at a time, and an equation that is in stays in. So earlier ones have priority."""

    def __init__(self) -> None:
        self.equation_of: dict[Variable, Equation] = {}
        self._options: dict[Equation, Sequence[Variable]] = {}

    def add(self, equation: Equation, options: Sequence[Variable]) -> bool:
        """Find the equation an unknown, moving others along the shortest path that frees one."""
        self._options[equation] = options
        wanted_by: dict[Variable, Variable | None] = dict.fromkeys(options)
        queue = deque(wanted_by)
        while queue:
            variable = queue.popleft()
            if variable not in self.equation_of:
                while (earlier := wanted_by[variable]) is not None:
                    self.equation_of[variable], variable = self.equation_of[earlier], earlier
                self.equation_of[variable] = equation
                return True
            for option in self._options[self.equation_of[variable]]:
                if option not in wanted_by:
                    wanted_by[option] = variable
                    queue.append(option)
        return False
