"""Finding algebraic loops whose equations repeat each other, as those of a circuit without ground do.

The Jacobian is worked out exactly, modulo a prime, with a random number for whatever is not plain arithmetic.
Chance can only raise its rank, so what is singular here is singular for all values of the variables.
"""

from fractions import Fraction
from random import Random

import numpy as np
from numpy.typing import NDArray

from cosim.modelica.analyse.steps import Block
from cosim.modelica.scalars import REAL, Expr, Variable, walk

_PRIME = 2_147_483_629  # products of two residues fit 64 bits

Residues = NDArray[np.int64]


def undetermined(block: Block) -> list[Variable]:
    """The variables that can move together while all the equations go on holding."""
    point = _Point(block)
    direction = _null_vector(np.array([point.slopes[residual] for residual in block.residuals]))
    if direction is None:
        return []
    return [v for v in block.writes if (point.slopes[v.expr] * direction % _PRIME).sum() % _PRIME]


class _Point:
    """The value of each expression of a block, and its slopes along the iterated variables."""

    def __init__(self, block: Block) -> None:
        self._random, self._flat = Random(0), np.zeros(len(block.iterated), np.int64)
        self.values = {variable.expr: self._any() for variable in block.iterated}
        self.slopes = dict(zip(self.values, np.eye(len(block.iterated), dtype=np.int64), strict=True))
        for step in block.assignments:
            self._visit(step.value)
            self.values[step.variable.expr] = self.values[step.value]
            self.slopes[step.variable.expr] = self.slopes[step.value]
        for residual in block.residuals:
            self._visit(residual)

    def _any(self) -> int:
        return self._random.randrange(1, _PRIME)

    def _visit(self, root: Expr) -> None:
        for expr in walk([root], skip=self.values.__contains__):
            if expr not in self.values:
                value, partials = self._local(expr)
                terms = (
                    p % _PRIME * self.slopes[a] % _PRIME for p, a in zip(partials, expr.args, strict=True)
                )
                self.values[expr], self.slopes[expr] = value % _PRIME, sum(terms, self._flat) % _PRIME

    def _local(self, expr: Expr) -> tuple[int, list[int]]:
        """An operation's value, and its partial derivatives."""
        match expr.op, *(self.values[arg] for arg in expr.args):
            case ("constant",) if expr.type == REAL or isinstance(expr.value, int):
                ratio = Fraction(str(expr.value + 0))  # as it was written, so that 3 * 0.1 is 0.3
                return ratio.numerator * pow(ratio.denominator, -1, _PRIME), []
            case "cast", int(a):
                return a, [1]
            case "neg", int(a):
                return -a, [-1]
            case "+", int(a), int(b):
                return a + b, [1, 1]
            case "-", int(a), int(b):
                return a - b, [1, -1]
            case "*", int(a), int(b):
                return a * b, [b, a]
            case "/", int(a), int(b) if b:
                inverse = pow(b, -1, _PRIME)
                return a * inverse, [inverse, -a * inverse * inverse]
        return self._any(), [self._any() for _ in expr.args]


def _null_vector(matrix: Residues) -> Residues | None:
    """Gauss-Jordan elimination, up to the first column that depends on those before it."""
    for k in range(len(matrix)):
        if not matrix[k:, k].any():
            vector = -matrix[:, k] % _PRIME
            vector[k] = 1
            return vector
        pivot = k + matrix[k:, k].argmax()
        row = matrix[pivot] * pow(int(matrix[pivot, k]), -1, _PRIME) % _PRIME
        matrix[pivot] = matrix[k]
        rows = matrix[:, k].nonzero()[0]
        matrix[rows] = (matrix[rows] - np.outer(matrix[rows, k], row)) % _PRIME
        matrix[k] = row
    return None
