"""The Riccati equation of regulators and filters, and the modes that keep it from having a solution."""

from collections.abc import Sequence

import numpy as np

from cosim.base.distributions import Floats

MARGIN = 1e-9
"""How near to the unit circle an eigenvalue counts as lying on it."""
_MAX_DOUBLINGS = 40


def riccati(a: Floats, g: Floats, q: Floats) -> Floats:
    """The least solution of P = q + a' P (I + g P)^-1 a, where g = b r^-1 b'.

    Each pass doubles the horizon. Unlike scipy's solver, this accepts an integrator that costs nothing, as
    with more inputs than set points, and is quick enough for weights that change at every sample.
    """
    from scipy.linalg.lapack import dgesv

    size = len(a)
    identity = np.eye(size)
    for _ in range(_MAX_DOUBLINGS):
        solved = dgesv(identity + g @ q, np.concatenate([a, g], axis=1))[2]
        both, growth = a @ solved, a.T @ q @ solved[:, :size]
        a, g, q = both[:, :size], g + both[:, size:] @ a.T, q + growth
        diagonal = q.diagonal()
        if not (growth.diagonal() > 1e-10 * diagonal + 1e-15 * diagonal.sum()).any():
            break
    return (q + q.T) / 2


def series(a: Floats, first: Floats) -> Floats:
    """(I + a + a^2 + ...) first. It also converges where I - a is singular, if `first` avoids those modes."""
    total = first
    for _ in range(_MAX_DOUBLINGS):
        growth = a @ total
        a, total = a @ a, total + growth
        if not abs(growth).max() > 1e-9 * abs(total).max():
            break
    return total


def unreachable(a: Floats, b: Floats, names: Sequence[str], beyond: float) -> str | None:
    """In words, a mode of `a` of a size above `beyond` that `b` cannot move (the Hautus test), if any.

    With `a` and `c` transposed, it is one that the outputs do not show.
    """
    sizes = np.linalg.norm(b, axis=0)
    b = b / np.where(sizes > 0, sizes, 1)
    for value in np.unique(np.linalg.eigvals(a)):
        if abs(value) <= beyond:
            continue
        shifted = a - np.diag(np.where(abs(a.diagonal() - value) < MARGIN, a.diagonal(), value))
        pencil = np.hstack([shifted, b])
        sizes = np.linalg.norm(pencil, axis=1, keepdims=True)  # so that the states' units do not matter
        left, singular, _ = np.linalg.svd(pencil / np.where(sizes > 0, sizes, 1))
        if singular[-1] < 1e-7:
            shares = abs(left[:, -1])
            involved = [name for name, share in zip(names, shares, strict=True) if share > 0.1 * shares.max()]
            kind = (
                f"grows by a factor {abs(value):.6g} per sample"
                if abs(value) > 1 + MARGIN
                else "never decays"
            )
            return f"a mode of {', '.join(involved[:8])} {kind}"
    return None
