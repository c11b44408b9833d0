"""What the pairs in a list of links show about the list, whatever its columns are called.

Here `pairs` has a row of two node numbers for each row of the list.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from voterlib.inputs.graphs import Graph, merge_repeated_links, pair_codes

_NEARLY_ALL = 0.8
_FEWEST_LINKS = 4  # a triangle is complete by accident
_IN_MOST_GROUPS = 0.7  # the share of the groups that use the first label, if each starts afresh
_MANY_REPEATS = 4  # where so many are due, chance leaves none in 2% of the lists
_LIKE_CHANCE = 2  # the factor within which a count agrees with what chance gives


def joins_nearly_every_pair(n: int, pairs: NDArray[Any]) -> bool:
    """Whether the rows list most of the pairs that they could, as a table of all pairs does.

    A pair could be listed if it lies within one component and, where no node is in both columns,
    has a node from each. Nodes count in proportion to their rows, so that a few rare ones do not
    hide a complete core.
    """
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    edges, _ = merge_repeated_links(n, pairs, directed=False)
    first, second = (np.bincount(column, minlength=n).astype(float) for column in pairs.T)
    rows = first + second
    if len(edges) < max(int(np.count_nonzero(rows)), _FEWEST_LINKS):  # as in stars and lone links
        return False
    component = Graph(n, edges).component
    if (first * second).any():
        possible = (np.sum(np.bincount(component, rows) ** 2) - np.sum(rows**2)) / 2
    else:
        possible = np.bincount(component, first) @ np.bincount(component, second)
    return bool(rows[edges].prod(axis=1).sum() >= _NEARLY_ALL * possible)


def is_table_of_all_pairs(n: int, pairs: NDArray[Any]) -> bool:
    """Whether the rows join nearly every pair about equally often, as a log's hardly ever do."""
    rows_of_pair = np.unique_counts(pair_codes(n, pairs, directed=True)).counts
    are_even = np.bincount(rows_of_pair).max() >= _NEARLY_ALL * len(rows_of_pair)
    return bool(are_even) and joins_nearly_every_pair(n, pairs)


def fill_all_pairs(n: int, pairs: NDArray[Any], group: NDArray[Any]) -> bool:
    """Whether no group of rows has a pair twice, and together they join nearly every pair."""
    _, arrow = merge_repeated_links(n, pairs, directed=True)
    are_lists = len(_distinct(group * len(pairs) + arrow)) == len(pairs)
    return are_lists and joins_nearly_every_pair(n, pairs)


def groups_reuse_labels(n: int, pairs: NDArray[Any], group: NDArray[Any]) -> bool:
    """Whether each group of rows seems to hold people of its own, under the same labels.

    `group` numbers the group of each row from 0. Some label must occur in most groups and some pair
    in several, and two of these three signs must show:

    - The groups are set apart, as blocks of rows or as lists in which no pair occurs twice, as
      one would by chance.
    - Each takes the first few labels, and they differ in how many.
    - They share pairs no more than chance has it, whereas the same people keep their partners.
    """
    n_groups, n_rows = int(group.max()) + 1, len(pairs)
    if not 1 < n_groups <= n_rows / 2:
        return False
    if not np.isin(pairs[:, 0], pairs[:, 1]).any():  # two kinds of node, or no nodes at all
        return False
    groups_of_node = np.bincount(_distinct(group[:, None] * n + pairs) % n)
    if groups_of_node.max() < _IN_MOST_GROUPS * n_groups:
        return False
    arrows, arrow = merge_repeated_links(n, pairs, directed=True)
    n_listed = len(_distinct(group * n_rows + arrow))
    if n_listed == len(arrows):  # the column only sorts the pairs into kinds
        return False
    are_lists = n_listed == n_rows and _repeats_by_chance(arrow, group) >= _MANY_REPEATS
    are_set_apart = np.count_nonzero(np.diff(group)) < n_groups or are_lists
    count_up = (np.diff(groups_of_node) <= 0).all() and groups_of_node[-2] < groups_of_node[0]
    if are_set_apart == count_up:  # the third sign cannot change the answer
        return bool(count_up)
    return _share_pairs_by_chance(n, pairs, group)


def _repeats_by_chance(arrow: NDArray[Any], group: NDArray[Any]) -> float:
    """How often one group would have a pair twice, if rows were dealt to groups at random."""
    n_rows = len(arrow)
    same_pair, same_group = (sizes @ (sizes - 1) for sizes in map(np.bincount, (arrow, group)))
    return float(same_pair / 2 * same_group / (n_rows * (n_rows - 1)))


def _share_pairs_by_chance(n: int, pairs: NDArray[Any], group: NDArray[Any]) -> bool:
    """Whether two links of different groups are one pair hardly more often than random ones."""
    edges, link = merge_repeated_links(n, pairs, directed=False)
    group, link = np.divmod(_distinct(group * len(edges) + link), len(edges))
    copies, sizes = np.bincount(link), np.bincount(group)
    observed = copies @ (copies - 1) / (sizes.sum() ** 2 - sizes @ sizes)
    # At random, each end of a link is a node with the chance `share`, and the two ends differ.
    share = np.bincount(edges[link].ravel()) / (2 * len(link))
    same_node = np.sum(share**2)
    by_chance = 2 * (same_node**2 - np.sum(share**4)) / (1 - same_node) ** 2
    return bool(observed < _LIKE_CHANCE * by_chance)


def _distinct(codes: NDArray[Any]) -> NDArray[Any]:
    """The distinct codes. `np.unique` hashes them, which is far slower if there are millions."""
    ordered = np.sort(codes, axis=None)
    return ordered[np.r_[True, np.diff(ordered) > 0]]
