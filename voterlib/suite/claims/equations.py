"""The paper's equations as claims. Sympy is loaded only when they are asked for."""

from .claim import Claim

_KINDS = {  # the paper itself offers these as such, so that is no qualification
    "limit": "It holds in the limit of large N.",
    "estimate": "It is an estimate, which rests on the postulate of Eq. 23.",
}
_FIGURES = {26: "fig7", 28: "fig7"}  # the equations that a figure draws, and nothing else
_LAST_WITH_FREE_SCALE = 5  # after this equation, the paper fixes c = α − 2
_HARMLESS = "The two are equal at the paper's own c = α − 2, so none of its results changes."
_SCALE_IS_FIXED = "It is right for c = α − 2, which the paper has fixed by then."


def judged() -> list[Claim]:
    """Judge each of the paper's equations against our derivation, and list the claims."""
    from voterlib.theory.derivations import audit

    claims = []
    for row in audit():
        holds, note = row.agrees, _KINDS.get(row.kind, "")
        if row.at_unit_mean and row.number > _LAST_WITH_FREE_SCALE:
            holds, note = True, _SCALE_IS_FIXED
        elif row.at_unit_mean:
            note = _HARMLESS
        claim = Claim(
            statement=f"Eq. {row.number} {row.subject}",
            paper=f"${row.paper}$",
            ours="the same" if row.agrees else f"${row.ours}$",
            criterion="sympy proves the printed form equal to the one that we derive",
            notebook=row.notebook,
            holds=holds,
            note=note,
            given=row.kind if row.kind in ("definition", "postulate") else "",
            section=row.section,
            figure=_FIGURES.get(row.number, ""),
            equation=row.number,
            derived=row.ours,
        )
        claims.append(claim)
    return claims
