"""The formulas of the paper, and exact results to set beside them.

Equation numbers are those of Takaguchi and Masuda (2011). The power law is
p(t) = (alpha - 1)/c (1 + t/c)^-alpha with c = mean (alpha - 2). Notebooks 01 to 03 derive every
closed form here, and `waits` evaluates the paper's general formulas for other laws.
Arguments may be arrays, which broadcast. A mean that diverges is `inf`.
Times are clock times unless the function's name says sweeps.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate, special, stats

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks
from voterlib.inputs.base_law import is_unchanged, require_own_formulas
from voterlib.inputs.laws import Law, PowerLaw, is_exponential
from voterlib.inputs.model import Model
from voterlib.inputs.scipy_law import as_law
from voterlib.theory import waits

_TEXTS = {
    "law": """
        law : Law or SciPy distribution
            The law of the intervals between a link's events.
        """,
    "age": """
        age : float or array_like
            For how long the link has had no event when the interface arrives, in clock time.
        """,
    "case": """
        case : {"a", "b"}
            The paper's two cases. In case "a" the link has had no event since the start, which was
            `age` ago. In case "b" it has had one, and the last was `age` ago.
        """,
    "n": """
        n : int or array_like of int
            The number of nodes, at least 2.
        """,
    "ring_n": """
        n : int or array_like of int
            The number of nodes of the ring, at least 3.
        """,
    "initial": """
        initial : float or int, default 0.5
            A float is the chance that each node starts with opinion 1. An int is the number of
            nodes that do, so 1 and 1.0 differ.
        """,
    "links": """
        links : float or array_like
            The number of links whose ends disagree, at least 1.
        """,
    "raises_with_law": """
        TypeError
            If `law` is not a law, or a number is not one.
        ValueError
            If an argument is out of its range, or an age is one that the law never reaches. Also if
            the formula is for a random instant, and the law has no mean.
        """,
    "raises": """
        TypeError
            If an argument is not numeric.
        ValueError
            If an argument is out of its range.
        """,
}


@filled_from(_TEXTS)
def sojourn_density(law: Law, s: ArrayLike, age: ArrayLike, case: str) -> Floats:
    """Give the density of the time that an interface stays on one link of a ring.

    An interface is a link whose ends disagree. It stays there until the link's next event.

    Parameters
    ----------
    {law}
    s : float or array_like
        The length of the stay, in clock time.
    {age}
    {case}

    Returns
    -------
    float or numpy.ndarray
        The density at `s`, with `s` and `age` broadcast together.

    Raises
    ------
    {raises_with_law}

    Notes
    -----
    In case "b" this is the paper's Eq. 15, `law.pdf(age + s) / law.survival(age)`. In case "a" it
    is Eq. 9, which is the same for the wait from a random instant.

    An exponential clock has no memory, so the density is exp(-s / mean) / mean (Eq. 10 and 17). For
    a power law it is (Eq. 12 and 19)

        k / (c + age) * (1 + s / (c + age))^-(k + 1),

    with c = mean * (alpha - 2), and with k = alpha - 2 in case "a" and alpha - 1 in case "b".
    """
    s, age = np.broadcast_arrays(_numbers("s", s, 0), _numbers("age", age, 0))
    checks.choice("case", case, ("a", "b"))
    law = _checked(law)
    if is_exponential(law):
        return np.exp(-s / law.mean) / law.mean
    if not is_unchanged(law, PowerLaw):
        return waits.density(law, s, age, case)
    index, scale = _remaining_wait(law, age, case)
    return index / scale * np.exp(-(index + 1) * np.log1p(s / scale))


@filled_from(_TEXTS)
def sojourn_mean(law: Law, age: ArrayLike, case: str) -> Floats:
    """Give the mean time that an interface stays on one link of a ring.

    An interface is a link whose ends disagree. It stays there until the link's next event.

    Parameters
    ----------
    {law}
    {age}
    {case}

    Returns
    -------
    float or numpy.ndarray
        The mean clock time for each age. In case "a" it is infinite if the variance of the
        intervals is, as for a power law with alpha up to 3.

    Raises
    ------
    {raises_with_law}

    Notes
    -----
    These are the paper's Eq. 11 and 13 in case "a", and Eq. 18 and 20 in case "b". For an
    exponential clock the answer is its mean. For a power law, with c = mean * (alpha - 2), it is
    (c + age) / (alpha - 3) in case "a" and (c + age) / (alpha - 2) in case "b".

    For other laws it is the mean of `vl.theory.sojourn_density`, which is not linear in the age. So
    its value at the mean age is not its average over ages.

    Examples
    --------
    >>> vl.theory.sojourn_mean(vl.PowerLaw(4), age=[0, 2, 10], case="b")
    array([1., 2., 6.])
    """
    age = _numbers("age", age, 0)
    checks.choice("case", case, ("a", "b"))
    law = _checked(law)
    if is_exponential(law):
        return law.mean * np.ones_like(age)
    if not is_unchanged(law, PowerLaw):
        return waits.mean(law, age, case)
    return _lomax_mean(*_remaining_wait(law, age, case))


@filled_from(_TEXTS)
def complete_graph_sweeps(n: ArrayLike, m0: ArrayLike = 0.5) -> Floats:
    """Give the paper's mean time to consensus on a large complete graph, in sweeps.

    Parameters
    ----------
    {n}
    m0 : float or array_like, default 0.5
        The share of nodes that start with opinion 1.

    Returns
    -------
    float or numpy.ndarray
        The mean number of sweeps, in each of which a node is updated once on average.

    Raises
    ------
    {raises}

    Notes
    -----
    This is the paper's Eq. 22, the limit for large n with exponential clocks:

        -n * (m0 * ln(m0) + (1 - m0) * ln(1 - m0))

    From an even split it is n * ln(2).
    """
    m0 = _numbers("m0", m0, 0, 1)
    return _numbers("n", n, 2) * (special.entr(m0) + special.entr(1 - m0))


@filled_from(_TEXTS)
def complete_chain_sweeps(n: ArrayLike, initial: float = 0.5) -> Floats:
    """Give the exact mean time to consensus on a complete graph of any size, in sweeps.

    The clocks are exponential, and the rule is the link rule.

    Parameters
    ----------
    {n}
    {initial}

    Returns
    -------
    float or numpy.ndarray
        The mean number of sweeps, in each of which a node is updated once on average.

    Raises
    ------
    {raises}

    Notes
    -----
    The number of nodes with opinion 1 is a Markov chain. From k such nodes the mean is

        (n - 1) / n * (k * (H(n) - H(k)) + (n - k) * (H(n) - H(n - k))),

    where H(k) = 1 + 1/2 + ... + 1/k. A random start averages this over a binomial k.
    """

    def from_ones(n: int, k: Floats) -> Floats:
        def term(count: Floats) -> Floats:  # H(k) is digamma(k + 1) plus a constant
            return count * (special.digamma(n + 1) - special.digamma(count + 1))

        return (n - 1) / n * (term(k) + term(n - k))

    return _averaged_over_start(from_ones, n, initial)


@filled_from(_TEXTS)
def mean_flips(n: ArrayLike, initial: float = 0.5) -> Floats:
    """Give the exact mean number of changes of opinion until consensus, under the link rule.

    It holds on any connected, undirected graph, and for any law of the intervals.

    Parameters
    ----------
    {n}
    {initial}

    Returns
    -------
    float or numpy.ndarray
        The mean number of changes, which the paper calls effective events.

    Raises
    ------
    {raises}

    Notes
    -----
    Each change raises or lowers the number of nodes with opinion 1 with equal chances. That simple
    random walk takes k * (n - k) steps on average from k to 0 or n.

    Examples
    --------
    >>> float(vl.theory.mean_flips(10, initial=3))
    21.0
    """
    return _averaged_over_start(lambda n, k: k * (n - k), n, initial)


@filled_from(_TEXTS)
def ring_domain_time(n: ArrayLike, ones: ArrayLike) -> Floats:
    """Give the exact mean time to consensus on a ring that starts with one block of each opinion.

    The clocks are exponential, and the rule is the link rule.

    Parameters
    ----------
    {ring_n}
    ones : int or array_like of int
        The number of nodes in the block with opinion 1, from 0 to `n`.

    Returns
    -------
    float or numpy.ndarray
        The mean clock time, in mean intervals. It is ones * (n - ones) / 2.

    Raises
    ------
    {raises}
    """
    n, ones = _numbers("n", n, 3, whole=True), _numbers("ones", ones, 0, whole=True)
    if np.any(ones > n):
        raise ValueError("ones must be at most n")
    return ones * (n - ones) / 2


@filled_from(_TEXTS)
def ring_time(n: ArrayLike) -> Floats:
    """Give the exact mean time to consensus on a ring whose opinions start as fair coin tosses.

    The clocks are exponential, and the rule is the link rule.

    Parameters
    ----------
    {ring_n}

    Returns
    -------
    float or numpy.ndarray
        The mean clock time, in mean intervals.

    Raises
    ------
    {raises}

    Notes
    -----
    The links whose ends disagree are random walkers that annihilate in pairs, and so behave as free
    fermions. Each wave number q = pi/n, 3 pi/n, ... below pi starts occupied with the chance
    cos(q/2)^2, and empties at the rate 4 sin(q/2)^2, all independently. Consensus comes when the
    last one has emptied.

    Examples
    --------
    >>> round(float(vl.theory.ring_time(3)), 6)
    0.75
    """

    def mean(n: int) -> float:
        sine_squared = np.sin(np.pi * np.arange(1, n, 2) / (2 * n)) ** 2
        slowest = sine_squared[0]

        def chance_of_disagreement(x: float) -> float:  # at x lifetimes of the slowest wave
            occupied = (1 - sine_squared) * np.exp(-x * sine_squared / slowest)
            return -np.expm1(np.log1p(-occupied).sum())

        lifetimes, _ = integrate.quad(
            chance_of_disagreement, 0, 50, epsabs=0, epsrel=1e-10, limit=200
        )
        return lifetimes / (4 * slowest)

    return _for_each_size(mean, _numbers("n", n, 3, whole=True))


def poisson_time(model: Model) -> float | None:
    """The mean of T with exponential clocks of the model's mean, if it has a closed form here.

    Without weights, the three rules differ on a regular graph only in the unit of time.
    """
    graph, start, n = model.graph, model.start, model.graph.n_nodes
    # Exponential clocks have no memory, so their ages and what resets them make no difference.
    other_variants = model.variant.keys() - {"ages", "reset"}
    if model.weights is not None or graph.directed or other_variants:
        return None
    initial: Any = start.initial if start.is_random else int(np.sum(start.initial))
    if graph.is_complete:
        return float(complete_chain_sweeps(n, initial)) / model.sweeps_per_time
    is_ring = (graph.degrees == 2).all()
    if not is_ring:
        return None
    if start.is_random:
        return float(ring_time(n)) * model.law.mean if initial == 0.5 else None
    interfaces = np.count_nonzero(np.diff(np.asarray(start.initial)[graph.edges]))
    return float(ring_domain_time(n, initial)) * model.law.mean if interfaces <= 2 else None


@filled_from(_TEXTS)
def extremal_interval(law: Law, links: ArrayLike) -> Floats:
    """Give the paper's estimate of the wait for the first event on any of several links.

    Parameters
    ----------
    {law}
    {links}

    Returns
    -------
    float or numpy.ndarray
        The clock time by which one link has had an event with the chance 1 / links, from a random
        instant. It is infinite for a single link.

    Raises
    ------
    {raises_with_law}

    Notes
    -----
    This solves the paper's Eq. 23. With h = -ln(1 - 1 / links), the estimate is mean * h for
    exponential clocks (Eq. 26). For a power law it is c * (exp(h / (alpha - 2)) - 1), with
    c = mean * (alpha - 2) (Eq. 28). `vl.theory.least_wait` gives the exact mean.
    """
    law, links = _checked(law), _numbers("links", links, 1)
    with np.errstate(divide="ignore", over="ignore"):
        hazard = -np.log1p(-1 / links)  # cumulative, up to the estimate
        if is_exponential(law):
            return law.mean * hazard
        if not is_unchanged(law, PowerLaw):
            return waits.extremal(law, links)
        index, scale = _remaining_wait(law, 0.0, "a")
        return scale * np.expm1(hazard / index)


@filled_from(_TEXTS)
def least_wait(law: Law, links: ArrayLike) -> Floats:
    """Give the exact mean wait, from a random instant, for the first event on any of several links.

    Parameters
    ----------
    {law}
    {links}

    Returns
    -------
    float or numpy.ndarray
        The mean clock time, which may be infinite.

    Raises
    ------
    {raises_with_law}

    Notes
    -----
    It is the integral of `law.equilibrium_survival(t) ** links`. For exponential clocks that is
    mean / links. For a power law it is c / (links * (alpha - 2) - 1), with c = mean * (alpha - 2),
    and it is infinite unless that denominator is positive.
    """
    law, links = _checked(law), _numbers("links", links, 1)
    if is_exponential(law):
        return law.mean / links
    if not is_unchanged(law, PowerLaw):
        return waits.least(law, links)
    index, scale = _remaining_wait(law, 0.0, "a")
    return _lomax_mean(links * index, scale)


def _checked(law: Any) -> Law:
    law = as_law(law)
    require_own_formulas(law)
    return law


def _remaining_wait(law: Any, age: Floats | float, case: str) -> tuple[float, Floats | float]:
    """The index and scale of a power-law clock's wait for its next event.

    The wait exceeds s with the chance (1 + s/scale)^-index, which is the Lomax distribution.
    """
    index = law.alpha - 2 if case == "a" else law.alpha - 1
    return index, law.mean * (law.alpha - 2) + age


def _lomax_mean(index: Floats | float, scale: Floats | float) -> Floats:
    """The integral of (1 + s/scale)^-index over s > 0. An index within rounding of 1 diverges."""
    with np.errstate(divide="ignore"):
        return np.divide(scale, np.where(index > 1 + 1e-12, index - 1, 0.0))


def _averaged_over_start(
    from_ones: Callable[[int, Floats], Floats], n: ArrayLike, initial: float
) -> Floats:
    """Average `from_ones(n, k)` over the number k of ones at the start, for each size in `n`."""
    sizes = _numbers("n", n, 2, whole=True)
    share_or_count = checks.real("initial", initial)
    is_count = isinstance(initial, int | np.integer)
    smallest_size = sizes.astype(int).min(initial=2**62)  # `n` may be empty
    _numbers("initial", initial, 0, smallest_size if is_count else 1)

    def mean(n: int) -> float:
        if is_count:
            return float(from_ones(n, np.array(share_or_count)))
        k = np.arange(n + 1.0)
        return float(np.sum(stats.binom.pmf(k, n, share_or_count) * from_ones(n, k)))

    return _for_each_size(mean, sizes)


def _for_each_size(function: Callable[[int], float], sizes: Floats) -> Floats:
    """The function's values in the shape of `sizes`, or a scalar for a single size."""
    return np.vectorize(function, otypes=[float])(sizes.astype(int))[()]


def _numbers(
    name: str, value: ArrayLike, least: float, most: float = np.inf, *, whole: bool = False
) -> Floats:
    """Return `value` as an array of finite floats from `least` to `most`."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers, not {value!r}")
    good = np.isfinite(array) & (array >= least) & (array <= most)
    if whole:
        good &= array == np.round(array)
    if not good.all():
        kind = "a whole number" if whole else "a finite number"
        limits = f"of at least {least}" if most == np.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {kind} {limits}, not {array[~good].flat[0]}")
    return array.astype(float)
