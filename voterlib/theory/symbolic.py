"""Sympy tools for the derivation notebooks: integrate, prove equal, and compare with numbers.

Sympy cannot assume alpha > 2, but it can assume that a symbol is positive. So these functions
write alpha as 2 + a positive excess while they work, and likewise E_i as 1 + a positive excess.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

alpha, c, lam, links = sp.symbols("alpha c lambda E_i", positive=True)
mean = sp.Symbol(r"\langle\tau\rangle", positive=True)
_alpha_excess, _links_excess = sp.symbols("epsilon delta", positive=True, cls=sp.Dummy)


def tidy(expression: sp.Expr) -> sp.Expr:
    """Write an expression more simply, without changing its value.

    It cancels gamma functions, and collects powers of the same base.
    """
    factored = expression.replace(
        lambda part: part.is_Pow, lambda part: sp.factor(part.base) ** sp.expand(part.exp)
    )
    factored = sp.expand_power_base(sp.powdenest(sp.expand_func(factored)))
    return sp.powsimp(sp.factor(sp.powsimp(factored, combine="exp")), combine="exp")


def integral(integrand: sp.Expr, limits: tuple[Any, Any, Any], above: int = 2) -> sp.Expr:
    """Work out a definite integral. `limits` holds the variable, its start and its end.

    The result holds for every exponent alpha greater than `above`. Raise `above` for an integral
    that diverges at small alpha, such as the mean first wait of a power law, which needs 3.
    """
    value = sp.integrate(integrand.subs(alpha, above + _alpha_excess), limits)
    return tidy(tidy(value).subs(_alpha_excess, alpha - above))


def same(left: sp.Basic, right: sp.Basic) -> bool:
    """Whether sympy proves two expressions, or two equations, equal for alpha > 2 and E_i > 1.

    False means that it found no proof, which is weaker than a proof that they differ.
    """
    if left == right:
        return True
    if not all(isinstance(side, sp.Expr) and not side.is_Piecewise for side in (left, right)):
        # Equations and piecewise expressions cannot be subtracted, so compare them part by part.
        same_form = left.func == right.func and len(left.args) == len(right.args)
        return same_form and bool(left.args) and all(map(same, left.args, right.args))
    difference = (left - right).subs({alpha: 2 + _alpha_excess, links: 1 + _links_excess})
    return bool(tidy(difference) == 0 or sp.simplify(sp.expand(tidy(difference))) == 0)


def holds(inequality: sp.Basic, above: int = 2) -> bool:
    """Whether sympy proves a strict inequality for every exponent alpha greater than `above`."""
    if isinstance(inequality, sp.Rel):
        margin = inequality.gts - inequality.lts  # the greater side less the lesser
        inequality = sp.factor(margin.subs(alpha, above + _alpha_excess)) > 0
    return bool(inequality == sp.true)


def assert_matches(formula: sp.Expr, function: Callable[..., Any], **grid: Iterable[Any]) -> None:
    """Assert that a numerical function gives the value of a sympy formula all over a grid.

    Each keyword lists the values of one of the function's arguments, in their order, and every
    combination is tried. A keyword also sets the formula's symbol of that name, and `law` sets the
    mean interval, lambda, alpha and c. The two values must agree to one part in a billion.
    """
    symbols = sorted(formula.free_symbols, key=str)
    evaluate = sp.lambdify(symbols, formula, "mpmath")
    points = [dict(zip(grid, point, strict=True)) for point in product(*grid.values())]
    if not points:
        raise ValueError("the grid has no points")
    for point in points:
        values = dict(point)
        law = point.get("law")
        if law is not None:
            values |= {mean.name: law.mean, lam.name: 1 / law.mean}
            if hasattr(law, "alpha"):
                values |= {alpha.name: law.alpha, c.name: law.mean * (law.alpha - 2)}
        expected = float(evaluate(*(values[symbol.name] for symbol in symbols)))
        found = function(*point.values())
        np.testing.assert_allclose(found, expected, rtol=1e-9, equal_nan=False, err_msg=str(point))


def assert_agrees(measured: Mapping[Any, Any], formula: Callable[[Any], Any]) -> list[float]:
    """Assert that simulated points lie within four standard errors of a formula.

    `measured` maps each x to an `Estimate`, and `formula(x)` is the value that it should have. The
    result lists the size of each gap, in standard errors. If the formula is right and the errors
    are normal, about one gap in 20 exceeds 2, and one in 16,000 exceeds 4.
    """
    if not measured:
        raise ValueError("there are no points to compare")
    gaps = []
    for x, estimate in measured.items():
        expected = float(formula(x))
        gap = abs(estimate.value - expected)
        assert gap < 4 * estimate.error, f"at {x}, measured {estimate} but expected {expected:.4g}"
        gaps.append(gap / estimate.error)
    return gaps


def equation(name: str, *sides: sp.Basic | str) -> str:
    """Write an equation under its name, as Markdown for a notebook to typeset.

    The sides are joined by equals signs. Each is a sympy expression, or LaTeX if it is text.
    """
    return f"**{name}**\n\n{displayed(*sides)}"


def displayed(*sides: sp.Basic | str) -> str:
    """Sides joined by equals signs, as a formula on a line of its own."""
    latex = [side if isinstance(side, str) else sp.latex(side, ln_notation=True) for side in sides]
    return f"$$\n{' = '.join(latex)}\n$$"
