"""The 28 equations of the paper as printed, and an audit of each against our own derivation.

`PAPER[n]` is the right-hand side of Eq. n, or the whole relation for Eq. 14, 21 and 23. The age
t - t_last of a link is written t_age. Notebooks 01 to 03 derive the equations step by step and
compare with `PAPER`; `audit` takes the short way, for the table of claims.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import oo

from voterlib.theory.symbolic import alpha, c, holds, integral, lam, links, mean, same, tidy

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

# Number: subject, kind, and the left-hand side in LaTeX.
_ABOUT = {
    1: ("Equilibrium density of the first interval", "result", r"p_1(\tau_1) ="),
    2: ("Exponential intervals", "definition", r"p(\tau) ="),
    3: ("First interval, exponential", "result", r"p_1(\tau_1) ="),
    4: ("Power-law intervals", "definition", r"p(\tau) ="),
    5: ("First interval, power law", "result", r"p_1(\tau_1) ="),
    6: ("Survival of a link silent since the start", "result", r"\Pr(\tau_1 > \tau' \mid t) ="),
    7: ("Survival function of the first interval", "definition", "P_1(u) ="),
    8: ("First interval, given silence until t", "result", r"p_1(\tau_1 \mid t) ="),
    9: ("Sojourn density, case (a)", "result", r"p_s(s \mid t) ="),
    10: ("Sojourn density, case (a), exponential", "result", r"p_s(s \mid t) ="),
    11: ("Mean sojourn, case (a), exponential", "result", f"{s_exp} ="),
    12: ("Sojourn density, case (a), power law", "result", r"p_s(s \mid t) ="),
    13: ("Mean sojourn, case (a), power law", "result", f"{s_power} ="),
    14: ("The power law waits longer, case (a)", "inequality", ""),
    15: ("Sojourn density, case (b)", "result", r"p_s(s \mid t_{age}) ="),
    16: ("Survival function of an interval", "definition", "P(u) ="),
    17: ("Sojourn density, case (b), exponential", "result", r"p_s(s \mid t_{age}) ="),
    18: ("Mean sojourn, case (b), exponential", "result", f"{s_exp} ="),
    19: ("Sojourn density, case (b), power law", "result", r"p_s(s \mid t_{age}) ="),
    20: ("Mean sojourn, case (b), power law", "result", f"{s_power} ="),
    21: ("The power law waits longer, case (b)", "inequality", ""),
    22: ("Consensus time on the complete graph", "limit", "T ="),
    23: ("Extremal criterion", "postulate", ""),
    24: ("Wait of a link at a random instant", "result", r"p_i(\tau_i) ="),
    25: ("Wait of a link, exponential", "result", r"p_i(\tau_i) ="),
    26: ("Interval between flips, exponential", "estimate", r"\tau_e ="),
    27: ("Wait of a link, power law", "result", r"p_i(\tau_i) ="),
    28: ("Interval between flips, power law", "estimate", r"\tau_e ="),
}
_NOTEBOOKS = {5: "01_derive_clocks", 21: "02_derive_sojourn", 28: "03_derive_complete_graph"}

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


def audit() -> list[Equation]:
    """Work out all 28 equations from the definitions, and compare each with the paper's form."""
    rows = []
    for number, ours, agrees in sorted([*_any_law(), *_two_laws(), *_complete_graph()]):
        subject, kind, left = _ABOUT[number]
        harmless = not agrees and isinstance(ours, sp.Expr) and ours.has(c)
        harmless = harmless and same(ours.subs(c, alpha - 2), PAPER[number].subs(c, alpha - 2))
        paper, ours = (f"{left} {sp.latex(side)}".strip() for side in (PAPER[number], ours))
        notebook = next(name for last, name in _NOTEBOOKS.items() if number <= last)
        rows.append(Equation(number, subject, paper, ours, agrees, kind, notebook, harmless))
    return rows


def spelled_out(expression: sp.Basic) -> sp.Basic:
    """Write P and P_1 as the integrals that define them."""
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
    """The equations for the exponential and the power law, from the shapes of their densities."""
    means = {}
    for shape, scale, (density, first, wait, interval), cases in (
        (sp.exp(-lam * tau), lam, (2, 3, 25, 26), ((10, 11), (17, 18))),
        ((tau + c) ** -alpha, c, (4, 5, 27, 28), ((12, 13), (19, 20))),
    ):
        law = tidy(shape / integral(shape, (tau, 0, oo)))
        average = integral(tau * law, (tau, 0, oo))
        by_mean = sp.solve(average - mean, scale, dict=True)[0]
        start = tidy(integral(law, (tau, u, oo)) / average)
        yield _compare(density, law)
        yield _compare(first, start.subs(u, tau1))
        yield _compare(wait, start.subs(u, tau_i))
        quantile = sp.solve(integral(start, (u, tau_e, oo)) - v, tau_e)[0]  # v have yet to fire
        yield _compare(interval, sp.collect(sp.expand(tidy(quantile)), c).subs(v, 1 - 1 / links))

        for (of_density, of_mean), running, silent in zip(
            cases, (start, law.subs(tau, u)), (t, age), strict=True
        ):
            tail = integral(running, (u, v, oo))
            survival = tidy(tail.subs(v, silent + s) / tail.subs(v, silent))
            yield _compare(of_density, tidy(-survival.diff(s)))
            means[of_mean] = _mean_of(survival).subs(by_mean)
            yield _compare(of_mean, means[of_mean])

    for number, exponential, power in (14, means[11], means[13]), (21, means[18], means[20]):
        branches = [(power, 2)]
        if power.is_Piecewise:
            branches = [(power.args[0].expr, 2), (power.args[1].expr, 3)]
        claims = [(PAPER[number].subs({s_exp: exponential, s_power: b}), a) for b, a in branches]
        yield number, sp.Lt(exponential, power, evaluate=False), all(holds(*x) for x in claims)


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
