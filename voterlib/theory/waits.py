"""The wait for a clock's next event under any law, from the law's survival functions alone.

S is the survival function of an interval, and P1 that of the wait from a random instant. The cases
"a" and "b" are the paper's: a clock that has not fired since the start, and one that has.
`formulas` checks the arguments, and has closed forms for the paper's two laws.
"""

import math

import numpy as np

from voterlib.arrays import Floats
from voterlib.inputs.base_law import Law

# The integrals are summed over panels with these edges, in mean intervals. Each is 3% wider than
# the last, so that they resolve a narrow law and still reach the end of a slow tail.
_EDGES = np.append(0.0, np.exp(np.arange(-70, 340, 1 / 32)))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_LEAST_CHANCE = 1e-280  # a smaller one is about to underflow, and has lost digits


def density(law: Law, s: Floats, age: Floats, case: str) -> Floats:
    """The density of the wait after a silence of length `age`: the paper's Eq. 9 and 15."""
    chance = _chance_of_silence(law, age, case)
    return (law.equilibrium_pdf(s + age) if case == "a" else law.pdf(s + age)) / chance


def mean(law: Law, age: Floats, case: str) -> Floats:
    """The mean of that wait: the survival function's integral from `age` on, over its value."""
    chance = _chance_of_silence(law, age, case)
    index = law.tail - 1 if case == "a" else law.tail
    if _diverges(index):
        return math.inf * np.ones_like(age)
    if case == "b":  # the integral of S is P1 times the mean interval
        return law.mean * _silent(law, age) / chance
    edges = np.union1d(law.unit * _EDGES, age)
    times, weights = _panels(edges)
    by_panel = np.sum(weights * _silent(law, times), axis=1)
    beyond = edges[-1] * _silent(law, edges[-1]) / (index - 1)
    from_each_edge = np.cumsum(np.append(by_panel, beyond)[::-1])[::-1]
    return from_each_edge[np.searchsorted(edges, age)] / chance


def extremal(law: Law, links: Floats) -> Floats:
    """The time at which P1 has fallen to 1 - 1 / links: the paper's Eq. 23."""
    from scipy.optimize.elementwise import find_root

    def excess(log_time: Floats, level: Floats) -> Floats:
        return _silent(law, law.unit * np.exp(log_time)) - level

    found = find_root(excess, np.log(_EDGES[[1, -1]]), args=(1 - 1 / links,))
    return np.where(found.success & (links > 1), law.unit * np.exp(found.x), math.inf)[()]


def least(law: Law, links: Floats) -> Floats:
    """The mean wait for the first of several clocks, which is the integral of P1^links."""
    edges = law.unit * _EDGES
    times, weights = _panels(edges)
    silent, at_the_end = _silent(law, times), _silent(law, edges[-1])

    def integral(count: float) -> float:
        index = count * (law.tail - 1)
        if _diverges(index):
            return math.inf
        return np.sum(weights * silent**count) + edges[-1] * at_the_end**count / (index - 1)

    counts, place = np.unique(links, return_inverse=True)
    return np.array([integral(count) for count in counts])[place].reshape(links.shape)[()]


def _diverges(index: float) -> bool:
    """Whether a function that falls as t^-index has no integral, allowing for rounding."""
    return index <= 1 + 1e-12


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    """The times and weights of Gauss's rule, with a row for each panel between two edges."""
    half_widths = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half_widths * (1 + _NODES), half_widths * _WEIGHTS


def _silent(law: Law, t: Floats) -> Floats:
    """P1, as a number from 0 to 1 at all times."""
    with np.errstate(all="ignore"):  # far out, some formulas give infinity times zero
        return np.clip(np.nan_to_num(law.equilibrium_survival(t)), 0, 1)


def _chance_of_silence(law: Law, age: Floats, case: str) -> Floats:
    chance = _silent(law, age) if case == "a" else law.survival(age)
    is_possible = chance > _LEAST_CHANCE
    if not np.all(is_possible):
        raise ValueError(
            f"age must be one that a clock can reach, but under {law!r} the chance of a silence "
            f"of {age[~is_possible].min():g} is zero, or too small to compute"
        )
    return chance
