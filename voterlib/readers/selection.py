"""Which rows are links: those of the relations that are wanted, and perhaps none of weight 0."""

import numpy as np
import pandas as pd

from voterlib.inputs.graphs import pair_codes
from voterlib.inputs.labels import name_some

from .doubts import Doubt
from .links import Links
from .names import is_weight, may_be_weight

_FEW = 10  # different values, as on a scale of friendship
_COMMON = 0.1  # the share of zeros from which a column of another name may mark absent links


def of_relations(links: Links, wanted: list[str] | None, notes: list[str]) -> Links:
    """The rows of the wanted relations; with none named, all of them, and a doubt."""
    if links.relations is None:
        if wanted is not None:
            raise ValueError(
                "the file names no relations, so relation= does not apply. If a column of a table "
                "holds them, say which, as in columns='i j relation'"
            )
        return links
    names = pd.unique(links.relations).tolist()
    if wanted is None:
        named = [name for name in names if name]
        if len(named) > 1:
            notes.append(
                Doubt(
                    f"Merged the links of {len(names):,} relations: {name_some(names)}. Keep one, "
                    f"as in relation={named[0]!r}, or name all that are to be merged."
                )
            )
        return links
    unknown = [name for name in wanted if name not in names]
    if unknown:
        raise ValueError(f"relation= names {name_some(unknown)}, but it has {name_some(names)}")
    kept = pd.Series(links.relations).isin(wanted).to_numpy()
    notes.append(f"Kept the {kept.sum():,} rows of {name_some(wanted)}, and all nodes.")
    return links.select(kept)


def settle_zeros(
    links: Links, choice: str | None, notes: list[str], *, directed: bool, by_row: bool = False
) -> Links:
    """Drop or keep the rows of weight 0. With no `choice`, doubt the links that have no others.

    With `by_row`, as for contacts, each such row is doubted.
    """
    name = _weight_name(links)
    if choice == "drop" and not name:
        raise ValueError(
            "no one column is the weight, so zero_weights= does not apply. "
            "In a table, say which it is, as in columns='i j w'"
        )
    if choice == "keep" or not name:
        return links
    zero = links.attributes[name] == 0
    if choice == "drop":
        notes.append(f"Dropped {zero.sum():,} rows whose {name!r} is 0; their nodes are kept.")
        return links.select(~zero)
    doubted = zero & (links.pairs[:, 0] != links.pairs[:, 1])
    if doubted.any() and not by_row:
        codes = pair_codes(len(links.labels), links.pairs, directed)
        doubted &= ~np.isin(codes, codes[~zero])
    is_clearly_weight = name == links.weight or is_weight(name)
    if links.is_unnamed and doubted.any():  # it may be a time or a row's number, which start at 0
        values = links.attributes[name]
        rises = len(values) > 2 and (np.diff(values) > 0).all()
        is_clearly_weight = len(np.unique(values)) <= _FEW and not rises
    if doubted.sum() >= (1 if is_clearly_weight else max(2, _COMMON * len(zero))):
        notes.append(
            Doubt(
                f"Kept {doubted.sum():,} rows whose {name!r} is 0. If 0 means that there is no "
                "link, give zero_weights='drop'; if not, zero_weights='keep'."
            )
        )
    return links


def _weight_name(links: Links) -> str:
    """The stated weight, one that is so named, or the only number that a link has."""
    named = [name for name in links.attributes if is_weight(name)]
    if links.weight or named:
        return links.weight or named[0]
    possible = [name for name in links.attributes if may_be_weight(name)]
    return possible[0] if len(possible) == 1 and not links.timed else ""
