"""Contacts that a record holds twice, as when the devices of both people log them."""

import numpy as np

from voterlib.inputs.graphs import pair_codes

from .ambiguities import Ambiguity
from .links import Links

_MOST = 0.8  # a share that chance does not reach: about half of all repeats swap their nodes
_NOTABLE = 0.05  # the share of the rows from which repeats are worth a warning
_ENOUGH_PAIRS = 10  # to show that rows mirror each other


def handle_repeats(links: Links, choice: str | None, directed: bool, notes: list[str]) -> Links:
    """Drop or keep the second row of each contact that is logged twice, as `choice` says.

    With no choice all rows are kept, with a warning if chance does not explain the repeats.
    """
    if choice == "keep":
        return links
    codes = pair_codes(len(links.labels), links.pairs, directed)
    order = np.lexsort((links.attributes["time"], codes))
    # Each of these compares a row with the one before it, in that order.
    lag = np.where(np.diff(codes[order]) == 0, np.diff(links.attributes["time"][order]), np.inf)
    is_swapped = np.diff(links.pairs[order, 0]) != 0
    is_repeat = (lag == 0) | _late_copies(lag, is_swapped)
    if choice == "drop":
        notes.append(f"Dropped {is_repeat.sum():,} rows that repeat the contact of another.")
        return links.select(order[np.r_[True, ~is_repeat]])
    if _are_systematic(is_repeat, is_swapped):
        notes.append(
            Ambiguity(
                f"Kept {is_repeat.sum():,} of {len(order):,} rows that repeat the pair of another "
                "at the same time, or nearly. If contacts were logged twice, as by both ends, "
                "give repeats='drop'; if each row is a contact of its own, repeats='keep'."
            )
        )
    return links


def _late_copies(lag: np.ndarray, is_swapped: np.ndarray) -> np.ndarray:
    """The rows that mirror the one just before, if most rows pair up so: the two clocks differ."""
    padded = np.r_[np.inf, lag, np.inf]
    to_next_nearest = np.minimum(padded[:-2], padded[2:])
    is_copy = is_swapped & (lag < to_next_nearest)
    # A link with just two rows does not show whether they are close.
    is_close = is_copy & (4 * lag < to_next_nearest) & np.isfinite(to_next_nearest)
    n_lone = np.count_nonzero(is_copy & np.isinf(to_next_nearest))
    if is_close.sum() >= max(_ENOUGH_PAIRS, _MOST * ((len(lag) + 1) / 2 - n_lone)):
        return is_copy
    return np.zeros(len(lag), bool)


def _are_systematic(is_repeat: np.ndarray, is_swapped: np.ndarray) -> bool:
    """Whether the repeats are not those that coarse times give by chance."""
    n_rows, n_repeats = len(is_repeat) + 1, is_repeat.sum()
    if n_repeats < max(2, _NOTABLE * n_rows):
        return False
    rows_of_contact = np.bincount(np.cumsum(np.r_[False, ~is_repeat]))
    are_mirrored = n_repeats >= _ENOUGH_PAIRS and is_swapped[is_repeat].mean() >= _MOST
    return bool(are_mirrored or (rows_of_contact % 2 == 0).mean() >= _MOST)
