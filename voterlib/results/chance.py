"""Whether a feature of a contact record is stronger than chance makes it in a record of that size.

Each test measures the record, and then *twins*: records with the same numbers of contacts, drawn
from the null model that lacks the feature. It passes if the record lies outside Student's
prediction interval for one more twin. The measures add up square roots of gaps. With the total time
fixed, such a sum falls as the gaps grow uneven, and no single gap dominates it.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from voterlib.arrays import Floats
from voterlib.inputs.contacts import Contacts

# Several features are tested, under several readings of a record, and the one that is put forward
# is the one that looks strongest. So each test must be strict.
LEVEL = 0.002
_TWINS = 30


def rates_differ(contacts: Contacts) -> bool:
    """Whether the links' numbers of contacts differ more than those of equal Poisson links."""
    return contacts.n_links > 1 and stats.chisquare(np.bincount(contacts.link)).pvalue < LEVEL


def lifetimes_are_short(contacts: Contacts) -> bool:
    """Whether the links' first and last contacts lie closer than those of Poisson links."""
    counts = np.bincount(contacts.link)
    # The span of k uniform times, as a share of the period, has the law Beta(k - 1, 2).
    expected = ((counts - 1) / (counts + 1)).sum()
    variance = (2 * (counts - 1) / ((counts + 1) ** 2 * (counts + 2))).sum()
    shortfall = expected - contacts.intervals().sum() / contacts.period
    return bool(shortfall > stats.norm.isf(LEVEL) * math.sqrt(variance))


def intervals_have_a_shape(contacts: Contacts) -> bool:
    """Whether the intervals differ from those of contacts that fall evenly within each lifetime."""
    links = _Links(contacts)
    return _stands_out(links.times, links.even, lambda times: [links.roots(times).sum()])


def intervals_have_an_order(contacts: Contacts) -> bool:
    """Whether a link's intervals depend on the one before, or on those of the links beside it."""
    links = _Links(contacts)
    ends = contacts.graph.edges[links.link].T.ravel()

    def measures(times: Floats) -> list[float]:
        roots, twice = links.roots(times), np.tile(times, 2)
        order = np.lexsort((twice, ends))
        gaps_of_nodes = np.diff(twice[order])[np.diff(ends[order]) == 0]
        return [float(roots[:-1] @ roots[1:]), np.sqrt(gaps_of_nodes).sum()]

    return _stands_out(links.times, links.shuffled, measures)


def activity_varies(contacts: Contacts) -> bool:
    """Whether the contacts of all links together are spread otherwise than at random."""

    def at_random(rng: np.random.Generator) -> Floats:
        steps = rng.integers(round(contacts.period / step), size=contacts.n_contacts)
        return np.sort(steps).astype(float) * step

    step = max(contacts.resolution, contacts.period / 2**50)
    return _stands_out(contacts.times, at_random, lambda times: [np.sqrt(np.diff(times)).sum()])


def _stands_out(
    times: Floats,
    draw_twin: Callable[[np.random.Generator], Floats],
    measures: Callable[[Floats], list[float]],
) -> bool:
    """Whether some measure of the times lies outside what the twins predict for one more."""
    rng = np.random.default_rng(0)  # so that one record always gets one answer
    observed = np.array(measures(times))
    of_twins = np.array([measures(draw_twin(rng)) for _ in range(_TWINS)])
    factor = stats.t.isf(LEVEL / 2 / len(observed), _TWINS - 1) * math.sqrt(1 + 1 / _TWINS)
    allowed = factor * of_twins.std(axis=0, ddof=1) + 1e-9 * observed  # twins may all be equal
    return bool((np.abs(observed - of_twins.mean(axis=0)) > allowed).any())


class _Links:
    """The times of a record link by link, and twins that keep each link's first and last."""

    def __init__(self, contacts: Contacts) -> None:
        self.times = contacts.times[contacts.by_link] - contacts.start
        self.link: NDArray[np.intp] = contacts.link[contacts.by_link]
        self.step = contacts.resolution
        self.is_first = np.diff(self.link, prepend=-1) != 0
        self.is_last = np.roll(self.is_first, -1)
        self.first = self.times[self.is_first][self.link]
        self.lifetime = self.times[self.is_last][self.link] - self.first

    def gaps(self, times: Floats) -> Floats:
        """The interval that each contact ends, or 0 for a link's first."""
        return np.where(self.is_first, 0, np.diff(times, prepend=0))

    def roots(self, times: Floats) -> Floats:
        """The square root of each interval, as a share of its link's lifetime."""
        return np.sqrt(self.gaps(times) / np.maximum(self.lifetime, self.step))

    def even(self, rng: np.random.Generator) -> Floats:
        share = np.where(self.is_first, 0, rng.random(len(self.times)))
        share = np.sort(2 * self.link + np.where(self.is_last, 1, share)) - 2 * self.link
        return self.first + np.rint(share * self.lifetime / self.step) * self.step

    def shuffled(self, rng: np.random.Generator) -> Floats:
        place = np.where(self.is_first, 0, 1 + rng.random(len(self.times)))
        elapsed = np.cumsum(self.gaps(self.times)[np.argsort(2 * self.link + place)])
        return self.first + elapsed - elapsed[self.is_first][self.link]
