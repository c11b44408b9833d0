"""What every law of the interval between two events of a clock offers.

With density p, survival function S and mean <tau>, a clock met at a random instant waits for its
next event with the equilibrium density p1 = S / <tau>, whose survival function is P1.
"""

from __future__ import annotations

import math
import time
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from voterlib.arrays import Floats
from voterlib.docstrings import filled_from
from voterlib.inputs import checks

LAW_TEXTS = {
    "mean": """
        mean : float, default 1.0
            The mean interval, from 1e-100 to 1e100. If it is given in seconds, say, all times are
            in seconds.
        """,
    "t": """
        t : float or array_like
            Times, in the same unit as the law's `mean`.
        """,
    "variance": """
        variance : float
            The variance of an interval, in the square of the unit of time. It may be infinite.
        """,
    "tail": """
        tail : float
            The exponent b with which the survival function falls as t^-b at long times. It is
            infinite if the function falls faster than any power.
        """,
    "not_a_number": """
        TypeError
            If a parameter is not a number.
        """,
}


# Every class of law by its name, with the time at which it was defined. A user may reuse a name,
# and the times then tell which clock belongs to which class.
DEFINITIONS: dict[str, dict[type, int]] = {}
_FORMULAS = ("_freeze", "pdf", "survival", "_equilibrium_survival", "variance", "tail")


def is_built_in(law_class: type) -> bool:
    """Whether the class is voterlib's own. A user's subclass of such a class is not."""
    return law_class.__module__.startswith(f"{__package__}.")


def lacking(owner: type, what: str) -> str:
    """The message for a user's class of law, or of clock, that lacks something."""
    return (
        f"{owner.__name__} has no {what}. Define it as docs/extending.md shows, or use "
        "vl.ScipyLaw(distribution), which needs only a SciPy distribution"
    )


def is_unchanged(law: Law, built_in: type) -> bool:
    """Whether the law is of this built-in class, or of a subclass that overrides nothing of it.

    Only then do that class's closed forms apply to it.
    """
    if not isinstance(law, built_in):
        return False
    if type(law) is built_in:
        return True
    own_names = {name for cls in type(law).__mro__ if not is_built_in(cls) for name in vars(cls)}
    overridden = own_names.intersection(dir(built_in)) - law.parameters().keys()
    return all(name.startswith("__") for name in overridden)


def require_own_formulas(law: Law) -> None:
    """Refuse a subclass that changes the distribution, but keeps formulas for its parent's."""
    classes = type(law).__mro__
    owners = {name: next(cls for cls in classes if name in vars(cls)) for name in _FORMULAS}
    if all(is_built_in(owners[name]) for name in ("_freeze", "pdf", "survival")):
        return
    inherited = [
        f"`{name}`"
        for name, owner in owners.items()
        if name != "_freeze" and is_built_in(owner) and owner is not Law
    ]
    if inherited:
        what = f"{' or '.join(inherited)} of its own, though it changes its parent's distribution"
        raise TypeError(lacking(type(law), what))


def zero_at_negative_times(t: ArrayLike, values: Floats) -> Floats:
    """The values of a density at the times t, with 0 wherever t is negative."""
    return values * np.where(np.asarray(t) < 0, 0.0, 1.0)  # a product keeps a Series a Series


@filled_from(LAW_TEXTS)
class Law:
    """The law of the interval between two events of a clock; the base class of all laws.

    Use one of `Exponential`, `PowerLaw`, `PowerLawCutoff`, `Weibull`, `Gamma`, `LogNormal`,
    `Empirical`, `Inertia` and `Ageing`, or `ScipyLaw` for any other distribution. Each has the
    attributes and methods of this class.

    Attributes
    ----------
    mean : float
        The mean interval, in the unit of time of all results. Only that of `Ageing` can be
        infinite.
    {variance}
    {tail}
    unit : float
        The mean interval, or 1 if that is infinite.

    Notes
    -----
    A clock draws its intervals independently, with density p(t) (`pdf`). An interval is longer
    than t with the chance S(t) (`survival`). The hazard p(t) / S(t) is the rate of events at age
    t, where a clock's age is the time since its last event.

    A random instant is more likely to fall in a long interval than in a short one. The wait from
    such an instant to the next event, the equilibrium wait, has the density S(t) / mean
    (`equilibrium_pdf`). By default a simulation draws each clock's first event from it.

    To add a law, see docs/extending.md.

    Examples
    --------
    >>> law = vl.PowerLaw(3.5)
    >>> isinstance(law, vl.Law), law.mean, law.variance
    (True, 1.0, 5.0)

    A silence of ten mean intervals is rare after an event, but less rare from a random instant.

    >>> print(f"{law.survival(10):.3f} {law.equilibrium_survival(10):.3f}")
    0.006 0.047
    """

    mean: float

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        DEFINITIONS.setdefault(cls.__name__, {})[cls] = time.perf_counter_ns()
        # Make `_silent` a second name of `_equilibrium_survival`: released laws override it.
        own = vars(cls)
        method = own.get("_equilibrium_survival", own.get("_silent"))
        if method is not None:
            for name in ("_equilibrium_survival", "_silent"):
                setattr(cls, name, method)

    def __post_init__(self) -> None:
        for name, value in self.parameters().items():
            self._set(name, checks.positive(name, value))
        if "mean" in self.parameters():
            checks.time_scale("the mean interval", self.mean)

    def _set(self, name: str, value: float) -> None:
        """Set an attribute while a law is being made. A frozen dataclass refuses plain `=`."""
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        shown = [
            f"{name}={value:g}"
            for name, value in self.parameters().items()
            if not (name == "mean" and value == 1)
        ]
        return f"{type(self).__name__}({', '.join(shown)})"

    def parameters(self) -> dict[str, Any]:
        """Give the values that identify the law.

        Returns
        -------
        dict
            The arguments of the law's constructor by name, defaults included.
        """
        if not is_dataclass(self):
            raise TypeError(lacking(type(self), "method `parameters`, and is not a dataclass"))
        return {f.name: getattr(self, f.name) for f in fields(self)}

    @property
    def unit(self) -> float:
        """The engines' unit of time: the mean interval, or 1 if that is infinite."""
        return self.mean if self.mean < math.inf else 1.0

    @property
    def tail(self) -> float:
        """The exponent b of a survival function that falls as t^-b; infinite for a faster fall."""
        return math.inf

    @property
    def variance(self) -> float:
        """The variance of an interval, which may be infinite."""
        return float(self._distribution.var())

    @filled_from(LAW_TEXTS)
    def pdf(self, t: ArrayLike) -> Floats:
        """Give the probability density of an interval, p(t).

        Parameters
        ----------
        {t}

        Returns
        -------
        float or ndarray
            The density for each time, per unit of time. It is 0 at negative times.
        """
        return self._distribution.pdf(t)

    @filled_from(LAW_TEXTS)
    def survival(self, t: ArrayLike) -> Floats:
        """Give the chance that an interval is longer than t, S(t).

        Parameters
        ----------
        {t}

        Returns
        -------
        float or ndarray
            The chance for each time. It is 1 at negative times.
        """
        return self._distribution.sf(t)

    @filled_from(LAW_TEXTS)
    def equilibrium_pdf(self, t: ArrayLike) -> Floats:
        """Give the density of the wait from a random instant to the next event.

        Parameters
        ----------
        {t}

        Returns
        -------
        float or ndarray
            The density for each time, per unit of time. It is 0 at negative times, and 0
            everywhere if the mean interval is infinite.

        Notes
        -----
        The density is S(t) / mean, where S is the survival function of an interval. The time since
        the last event, at a random instant, has the same density.
        """
        return zero_at_negative_times(t, self.survival(t) / self.mean)

    @filled_from(LAW_TEXTS)
    def equilibrium_survival(self, t: ArrayLike) -> Floats:
        """Give the chance that a clock has no event for a time t after a random instant.

        Parameters
        ----------
        {t}

        Returns
        -------
        float or ndarray
            The chance for each time. It is 1 at negative times.

        Raises
        ------
        ValueError
            If the mean interval is infinite, so that the clock has no equilibrium.

        Notes
        -----
        The chance is the integral of S from t to infinity, divided by the mean interval, where S
        is the survival function of an interval.
        """
        return self._equilibrium_survival(np.maximum(np.asarray(t, dtype=float), 0))

    def sample(self, size: int, seed: int | None = None, *, equilibrium: bool = False) -> Floats:
        """Draw independent intervals, or waits from a random instant to the next event.

        Parameters
        ----------
        size : int
            The number of draws, at least 0.
        seed : int, optional
            The same seed, at least 0, gives the same draws. By default a fresh one is drawn.
        equilibrium : bool, default False
            Whether to draw waits from a random instant instead of whole intervals.

        Returns
        -------
        ndarray
            The `size` draws, in the same unit as the law's `mean`.

        Raises
        ------
        TypeError
            If `size` or `seed` is not an integer.
        ValueError
            If `size` or `seed` is negative, or if `equilibrium` is true and the mean is infinite.

        Notes
        -----
        The engines have samplers of their own, so a simulation with this seed uses other draws.
        """
        rng = np.random.default_rng(checks.seed(seed))
        size = checks.integer("size", size, 0)
        return self._waits(rng, size) if equilibrium else self._intervals(rng, size)

    # A law defines `_freeze`, `_equilibrium_survival` and `_waits`. If SciPy lacks the
    # distribution, it overrides `variance`, `pdf`, `survival` and `_intervals`, and not `_freeze`.

    def _freeze(self, stats: Any) -> Any:
        """The distribution of an interval from `scipy.stats`, with its parameters set."""
        raise NotImplementedError(lacking(type(self), "method `_freeze`"))

    @cached_property
    def _distribution(self) -> Any:
        from scipy import stats  # slow to import, and a simulation seldom needs it

        return self._freeze(stats)

    def _equilibrium_survival(self, t: Floats) -> Floats:
        """`equilibrium_survival`, for times that are not negative."""
        raise NotImplementedError(lacking(type(self), "method `_equilibrium_survival`"))

    def _intervals(self, rng: Generator, size: int) -> Floats:
        """Draws of an interval."""
        return self._distribution.rvs(size, random_state=rng)

    def _waits(self, rng: Generator, size: int) -> Floats:
        """Draws of the equilibrium wait.

        One is often easiest as a uniform point in an interval drawn in proportion to its length.
        """
        raise NotImplementedError(lacking(type(self), "method `_waits`"))
