"""Contacts that a record holds twice, as when the devices of both people log them."""

import numpy as np
from scipy.special import pdtr

from voterlib.inputs.graphs import pair_codes
from voterlib.inputs.options import Option

from .ambiguities import Ambiguity
from .links import Links

_MOST = 0.8  # a share that chance does not reach: about half of all repeats swap their nodes
_NOTABLE = 0.05  # the share of the rows from which repeats are worth a warning
_ENOUGH_PAIRS = 10  # to show that rows mirror each other
_NEAR = 30  # steps of the clock: if chance gives lags of 0, it gives lags up to this as well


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
    stamps = np.unique(links.attributes["time"])
    step = np.diff(stamps).min() if len(stamps) > 1 else 0.0
    is_repeat = (lag == 0) | _late_copies(lag, is_swapped, step)
    if choice == "drop":
        notes.append(f"Dropped {is_repeat.sum():,} rows that repeat the contact of another.")
        return links.select(order[np.r_[True, ~is_repeat]])
    if _are_systematic(is_repeat, is_swapped, lag, step):
        Ambiguity(
            f"Kept {is_repeat.sum():,} of {len(order):,} rows that repeat the pair of another "
            "at the same time, or nearly. If contacts were logged twice, as by both ends, "
            f"give {Option('repeats', 'drop')}; if each row is a contact of its own, "
            f"{Option('repeats', 'keep')}."
        ).add_to(notes)
    return links


def _late_copies(lag: np.ndarray, is_swapped: np.ndarray, step: float) -> np.ndarray:
    """The rows that mirror the one just before, if that is because the two clocks differ.

    It is, if most rows pair up so, or if many do with about the same lag.
    """
    padded = np.r_[np.inf, lag, np.inf]
    to_next_nearest = np.minimum(padded[:-2], padded[2:])
    is_copy = is_swapped & (lag < to_next_nearest)
    # A link with just two rows does not show whether they are close.
    is_close = is_copy & (4 * lag < to_next_nearest) & np.isfinite(to_next_nearest)
    n_lone = np.count_nonzero(is_copy & np.isinf(to_next_nearest))
    if is_close.sum() >= max(_ENOUGH_PAIRS, _MOST * ((len(lag) + 1) / 2 - n_lone)):
        return is_copy & (lag <= 4 * np.quantile(lag[is_close], 0.9))  # the rest only seem to pair
    return is_copy & (lag <= _clock_offset(lag, is_close, step))


def _clock_offset(lag: np.ndarray, is_close: np.ndarray, step: float) -> float:
    """The lag at which the close mirrored rows pile up and then stop, or 0. Replies trail off."""
    close, every = np.sort(lag[is_close & (lag > 0)]), np.sort(lag[lag > 0])
    edge = np.unique(close)
    n_close, n_every = np.searchsorted(close, edge, "right"), np.searchsorted(every, edge, "right")
    n_at_edge = n_close - np.searchsorted(close, np.maximum(edge / 2, edge - 3 * step), "right")
    n_beyond = np.searchsorted(every, 3 * edge, "right") - n_every
    are_many = n_close >= np.maximum(max(_ENOUGH_PAIRS, _NOTABLE * len(lag)), _MOST * n_every)
    stop_sharply = (3 * n_at_edge >= n_close) & (n_at_edge >= 10 * n_beyond)
    return float(edge[are_many & stop_sharply].max(initial=0))


def _are_systematic(
    is_repeat: np.ndarray, is_swapped: np.ndarray, lag: np.ndarray, step: float
) -> bool:
    """Whether the repeats are not those that coarse times give by chance."""
    n_rows, n_repeats = len(is_repeat) + 1, is_repeat.sum()
    if n_repeats < max(2, _NOTABLE * n_rows):
        return False
    contacts_by_rows = np.bincount(np.bincount(np.cumsum(np.r_[False, ~is_repeat])), minlength=4)
    if contacts_by_rows[::2].sum() >= _MOST * contacts_by_rows.sum():
        return True
    if n_repeats < _ENOUGH_PAIRS:
        return False
    are_mirrored = is_swapped[is_repeat].mean() >= _MOST
    others = lag[~is_repeat & np.isfinite(lag)]
    n_near = np.count_nonzero(others <= _NEAR * step)
    is_clock_too_fine = min(n_repeats, len(others)) > 3 * n_near
    # Poisson counts with so many singles and doubles have this many triples; bursts have more.
    singles, doubles, more = *contacts_by_rows[1:3], contacts_by_rows[3:].sum()
    triples = 2 / 3 * doubles**2 / max(singles, doubles, 1)
    lack_triples = more < triples / 2 and pdtr(more, triples) < 1e-3
    return bool(are_mirrored or is_clock_too_fine or lack_triples)
