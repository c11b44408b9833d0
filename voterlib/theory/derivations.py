"""The 28 equations of the paper as printed, and an audit of each against our own derivation.

`PAPER[n]` is the right-hand side of Eq. n, or the whole relation for Eq. 14, 21 and 23. The age
t - t_last of a link is written t_age. Notebooks 01 to 03 derive the equations step by step and
compare with `PAPER`; `audit` takes the short way, for the table of claims.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import oo

from voterlib.theory.symbolic import (
    alpha,
    c,
    displayed,
    holds,
    integral,
    lam,
    links,
    mean,
    same,
    tidy,
)

tau, tau1, tau_i, tau_e, later = sp.symbols(r"tau tau_1 tau_i tau_e \tau'", positive=True)
s, t, age, u, v, n, m = sp.symbols("s t t_age u v N m_0", positive=True)
s_exp, s_power = sp.symbols(r"\langle{s}\rangle^{exp} \langle{s}\rangle^{power}", positive=True)
p, p1, p_i, P, P1 = sp.symbols("p p_1 p_i P P_1", cls=sp.Function)

PAPER: dict[int, sp.Basic] = {
    1: sp.Integral(p(v), (v, tau1, oo)) / mean,
    2: lam * sp.exp(-lam * tau),
    3: lam * sp.exp(-lam * tau1),
    4: (alpha - 1) / c * ((tau + c) / c) ** -alpha,
    5: c / (alpha - 2) * ((tau1 + c) / c) ** -(alpha - 1),
    6: P1(later) / P1(t),
    7: sp.Integral(p1(v), (v, u, oo)),
    8: p1(tau1) / P1(t),
    9: p1(s + t) / P1(t),
    10: lam * sp.exp(-lam * s),
    11: mean,
    12: (alpha - 2) / (t + c) * ((s + t + c) / (t + c)) ** -(alpha - 1),
    13: sp.Piecewise(
        (oo, alpha <= 3), ((alpha - 2) / (alpha - 3) * (mean + t / (alpha - 2)), True)
    ),
    14: s_exp < s_power,
    15: p(s + age) / P(age),
    16: sp.Integral(p(v), (v, u, oo)),
    17: lam * sp.exp(-lam * s),
    18: mean,
    19: (alpha - 1) / (age + c) * ((s + age + c) / (age + c)) ** -alpha,
    20: mean + age / (alpha - 2),
    21: s_exp < s_power,
    22: n * (m * sp.log(1 / m) + (1 - m) * sp.log(1 / (1 - m))),
    23: sp.Eq(sp.Integral(p_i(tau_i), (tau_i, 0, tau_e)), 1 / links),
    24: P(tau_i) / mean,
    25: lam * sp.exp(-lam * tau_i),
    26: -sp.log(1 - 1 / links) / lam,
    27: ((tau_i + c) / c) ** -(alpha - 1),
    28: c * (-1 + (1 - 1 / links) ** (-1 / (alpha - 2))),
}

# What each equation does; it completes "Eq. n ...".
_SUBJECTS = {
    1: "gives the density of the wait for a clock's first event",
    2: "defines exponential intervals",
    3: "gives the first wait of an exponential clock",
    4: "defines power-law intervals",
    5: "gives the first wait of a power-law clock",
    6: "gives the chance that a link, silent since the start, stays silent",
    7: "defines the chance that the first wait exceeds u",
    8: "gives the first wait of a link that is still silent at time t",
    9: "gives an interface's wait on a link that has never fired",
    10: "gives the wait on an exponential link that has never fired",
    11: "gives the mean wait on an exponential link that has never fired",
    12: "gives the wait on a power-law link that has never fired",
    13: "gives the mean wait on a power-law link that has never fired",
    14: "says that bursts lengthen the mean wait on a link that has never fired",
    15: "gives an interface's wait on a link that has fired before",
    16: "defines the chance that an interval exceeds u",
    17: "gives the wait on an exponential link that has fired before",
    18: "gives the mean wait on an exponential link that has fired before",
    19: "gives the wait on a power-law link that has fired before",
    20: "gives the mean wait on a power-law link that has fired before",
    21: "says that bursts lengthen the mean wait on a link that has fired before",
    22: "gives the mean of T on the complete graph without bursts",
    23: "puts the next flip at the time by which one link is expected to fire",
    24: "gives the wait for a link that is met at a random instant",
    25: "gives the wait for an exponential link met at a random instant",
    26: "estimates the time between flips without bursts",
    27: "gives the wait for a power-law link met at a random instant",
    28: "estimates the time between flips with bursts",
}
# The kind of each equation, and its left-hand side in LaTeX.
_FORMS = {
    1: ("result", r"p_1(\tau_1) ="),
    2: ("definition", r"p(\tau) ="),
    3: ("result", r"p_1(\tau_1) ="),
    4: ("definition", r"p(\tau) ="),
    5: ("result", r"p_1(\tau_1) ="),
    6: ("result", r"\Pr(\tau_1 > \tau' \mid t) ="),
    7: ("definition", "P_1(u) ="),
    8: ("result", r"p_1(\tau_1 \mid t) ="),
    9: ("result", r"p_s(s \mid t) ="),
    10: ("result", r"p_s(s \mid t) ="),
    11: ("result", f"{s_exp} ="),
    12: ("result", r"p_s(s \mid t) ="),
    13: ("result", f"{s_power} ="),
    14: ("inequality", ""),
    15: ("result", r"p_s(s \mid t_{age}) ="),
    16: ("definition", "P(u) ="),
    17: ("result", r"p_s(s \mid t_{age}) ="),
    18: ("result", f"{s_exp} ="),
    19: ("result", r"p_s(s \mid t_{age}) ="),
    20: ("result", f"{s_power} ="),
    21: ("inequality", ""),
    22: ("limit", "T ="),
    23: ("postulate", ""),
    24: ("result", r"p_i(\tau_i) ="),
    25: ("result", r"p_i(\tau_i) ="),
    26: ("estimate", r"\tau_e ="),
    27: ("result", r"p_i(\tau_i) ="),
    28: ("estimate", r"\tau_e ="),
}
# The equations that come in pairs: for the exponential law, and for the power law.
_NUMBERS_BY_LAW = {
    "interval": (2, 4),
    "first wait": (3, 5),
    "sojourn a": (10, 12),
    "mean sojourn a": (11, 13),
    "sojourn b": (17, 19),
    "mean sojourn b": (18, 20),
    "wait from a random instant": (25, 27),
    "time between flips": (26, 28),
}
# The equations of each section of the paper, and the notebook that derives them.
_PLACES = (
    (range(1, 6), "II", "01_derive_clocks"),
    (range(6, 22), "III A", "02_derive_sojourn"),
    (range(22, 29), "III B", "03_derive_complete_graph"),
)

# For each equation: its number, our form of it, and whether the printed form agrees.
Findings = Iterator[tuple[int, sp.Basic, bool]]


@dataclass(frozen=True)
class Equation:
    """One row of the audit. `paper` and `ours` are LaTeX, and `notebook` has no extension.

    `kind` is "definition", "postulate", "result", "inequality", "estimate" or "limit". The first
    two are not derived, and `agrees` says that they mean what the text says. For the last two it
    says that the formula follows from the approximation, not that it is exact.
    """

    number: int
    subject: str
    paper: str
    ours: str
    agrees: bool
    kind: str
    notebook: str
    at_unit_mean: bool = False  # it does not agree, except at the paper's c = alpha - 2
    section: str = ""  # of the paper


def audit() -> list[Equation]:
    """Work out all 28 equations from the definitions, and compare each with the paper's form."""
    rows = []
    for number, ours, agrees in sorted([*_any_law(), *_two_laws(), *_complete_graph()]):
        kind, left = _FORMS[number]
        section, notebook = next(place for numbers, *place in _PLACES if number in numbers)
        rows.append(
            Equation(
                number=number,
                subject=_SUBJECTS[number],
                paper=_as_printed(number),
                ours=f"{left} {sp.latex(ours)}".strip(),
                agrees=agrees,
                kind=kind,
                notebook=notebook,
                at_unit_mean=not agrees and _same_at_unit_mean(ours, PAPER[number]),
                section=section,
            )
        )
    return rows


def _as_printed(number: int) -> str:
    return f"{_FORMS[number][1]} {sp.latex(PAPER[number])}".strip()


def numbered(number: int, *sides: sp.Basic | str) -> str:
    """Write our form of one of the paper's equations, as Markdown for a notebook to typeset.

    The sides are as for `symbolic.equation`. It stands under the words by which the table of
    equations lists it, with the printed form if that looks different. Links to it end in #eq-N.
    """
    formula = displayed(*sides)
    sentence = f'<span id="eq-{number}"></span>**Eq. {number} {_SUBJECTS[number]}.**'
    if sp.latex(PAPER[number], ln_notation=True) not in formula:
        sentence += f" The paper prints ${_as_printed(number)}$, and our form is:"
    return f"{sentence}\n\n{formula}"


def _same_at_unit_mean(ours: sp.Basic, printed: sp.Basic) -> bool:
    if not (isinstance(ours, sp.Expr) and ours.has(c)):
        return False
    return same(ours.subs(c, alpha - 2), printed.subs(c, alpha - 2))


def spelled_out(expression: sp.Basic) -> sp.Basic:
    """Write the paper's survival functions, P and P_1, as the integrals that define them.

    P(u) is the chance that an interval exceeds u (Eq. 16), and P_1(u) is the chance that a first
    wait does (Eq. 7). A formula of the paper can then be compared with one derived from densities.
    """
    return expression.replace(P, lambda x: _beyond(p, x)).replace(P1, lambda x: _beyond(p1, x))


def _beyond(density: sp.FunctionClass, x: sp.Expr) -> sp.Expr:
    return sp.Integral(density(v), (v, x, oo))


def _compare(number: int, ours: sp.Basic) -> tuple[int, sp.Basic, bool]:
    return number, ours, same(ours, spelled_out(PAPER[number]))


def _any_law() -> Findings:
    """The equations that hold for every density p."""
    # A random instant falls in an interval v with density v p(v) / mean, and uniformly within it.
    first = sp.Integral(v * p(v) / v, (v, tau1, oo)) / mean
    erlang = PAPER[1].replace(p, lambda x: x * sp.exp(-x)).subs(mean, 2).doit()
    yield 1, first, same(first, PAPER[1]) and integral(erlang, (tau1, 0, oo)) == 1
    for number, density in (7, p1), (16, p):  # it must fall at the rate of the density, to 0
        falls = same(-PAPER[number].diff(u), density(u)) and PAPER[number].subs(u, oo).doit() == 0
        yield number, _beyond(density, u), falls

    survives = _beyond(p1, sp.Max(t + s, t)) / _beyond(p1, t)
    yield _compare(6, survives.subs(s, later - t))
    yield _compare(8, (1 - survives.subs(s, tau1 - t)).diff(tau1))
    yield _compare(9, -survives.diff(s))
    sojourn = -(_beyond(p, sp.Max(age + s, age)) / _beyond(p, age)).diff(s)
    yield _compare(15, sojourn)
    # Average that over the age at a random instant, whose density is P(age) / mean.
    wait = sp.Integral(sojourn * _beyond(p, age), (age, 0, oo)).transform(age, (v - s, v)) / mean
    yield _compare(24, wait.subs(s, tau_i))


def _two_laws() -> Findings:
    """The equations for the exponential and the power law, and those that compare the two."""
    exponential = _derive(sp.exp(-lam * tau), scale=lam)
    power = _derive((tau + c) ** -alpha, scale=c)
    for name, (number_for_exponential, number_for_power) in _NUMBERS_BY_LAW.items():
        yield _compare(number_for_exponential, exponential[name])
        yield _compare(number_for_power, power[name])
    for number, name in (14, "mean sojourn a"), (21, "mean sojourn b"):
        ours = sp.Lt(exponential[name], power[name], evaluate=False)
        yield number, ours, _holds_above_two(PAPER[number], exponential[name], power[name])


def _derive(shape: sp.Expr, scale: sp.Symbol) -> dict[str, sp.Expr]:
    """The quantities of `_NUMBERS_BY_LAW`, for intervals whose density has this shape in tau."""
    density = tidy(shape / integral(shape, (tau, 0, oo)))
    average = integral(tau * density, (tau, 0, oo))
    scale_from_mean = sp.solve(average - mean, scale, dict=True)[0]
    first_wait = tidy(integral(density, (tau, u, oo)) / average)
    # The time at which a share v of the links have yet to fire.
    quantile = sp.solve(integral(first_wait, (u, tau_e, oo)) - v, tau_e)[0]
    found = {
        "interval": density,
        "first wait": first_wait.subs(u, tau1),
        "wait from a random instant": first_wait.subs(u, tau_i),
        "time between flips": sp.collect(sp.expand(tidy(quantile)), c).subs(v, 1 - 1 / links),
    }
    for case, wait, silence in ("a", first_wait, t), ("b", density.subs(tau, u), age):
        tail = integral(wait, (u, v, oo))
        survival = tidy(tail.subs(v, silence + s) / tail.subs(v, silence))
        found[f"sojourn {case}"] = tidy(-survival.diff(s))
        found[f"mean sojourn {case}"] = _mean_of(survival).subs(scale_from_mean)
    return found


def _holds_above_two(inequality: sp.Basic, exponential: sp.Expr, power: sp.Expr) -> bool:
    """Whether an inequality between the two mean sojourns holds for every alpha > 2."""
    by_lowest_alpha = {2: power}
    if power.is_Piecewise:
        by_lowest_alpha = {2: power.args[0].expr, 3: power.args[1].expr}
    return all(
        holds(inequality.subs({s_exp: exponential, s_power: branch}), above=lowest)
        for lowest, branch in by_lowest_alpha.items()
    )


def _mean_of(survival: sp.Expr) -> sp.Expr:
    """The area under a survival function of s, taking 2 < alpha <= 3 apart if it diverges there."""
    finite = integral(survival, (s, 0, oo), above=3)
    # u > 0 sweeps out 2 < alpha < 3.
    low = {sp.integrate(survival.subs(alpha, a), (s, 0, oo)) for a in (3, 2 + 1 / (1 + u))}
    return sp.Piecewise((oo, alpha <= 3), (finite, True)) if low == {oo} else finite


def _complete_graph() -> Findings:
    """Eq. 22 from the backward equation, and Eq. 23 from the number of links that have fired."""
    f, h = sp.Function("f"), sp.Dummy("h", positive=True)  # T = N f(m), and h = 1/N
    rate = m * (1 - m) / (h * (1 - h))  # of a step up, and of a step down, in one sweep
    backward = rate * (f(m + h) - 2 * f(m) + f(m - h)) / h + 1
    general = sp.dsolve(backward.series(h, 0, 1).removeO().doit(), f(m)).rhs
    general = sp.expand(general.subs(sp.log(m - 1), sp.log(1 - m)))  # they differ by a constant
    ends = [general.limit(m, 0, "+"), general.limit(m, 1, "-")]
    ours = n * general.subs(sp.solve(ends, general.free_symbols - {m}))
    ours = sp.collect(sp.expand(ours / n), [sp.log(m), sp.log(1 - m)], sp.factor) * n
    inside = {m: 1 / (1 + u)}  # u > 0 sweeps out 0 < m < 1
    yield 22, ours, same(ours.subs(inside), PAPER[22].subs(inside))

    expected = ((1 - u + u * v) ** links).diff(v).subs(v, 1)  # binomial count, with chance u each
    fired = sp.Integral(p_i(tau_i), (tau_i, 0, tau_e))
    yield _compare(23, sp.Eq(fired, sp.solve(expected - 1, u)[0]))
