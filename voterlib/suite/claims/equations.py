"""The paper's equations as claims. Sympy is loaded only when they are asked for."""

from .claim import Claim

_CAVEATS = {"limit": "It is a limit for large N.", "estimate": "It rests on the postulate Eq. 23."}
_HARMLESS = "The two are equal at the paper's own c = α − 2, so none of its results changes."


def judged() -> list[Claim]:
    from voterlib.theory.derivations import audit

    return [
        Claim(
            f"Eq. {row.number}: {row.subject}",
            f"${row.paper}$",
            "the same" if row.agrees else f"${row.ours}$",
            "sympy finds the two equal",
            row.notebook,
            row.agrees,
            caveat=_CAVEATS.get(row.kind, ""),
            note=_HARMLESS * row.at_unit_mean,
            given=row.kind if row.kind in ("definition", "postulate") else "",
        )
        for row in audit()
    ]
