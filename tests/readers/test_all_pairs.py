"""What the result shows, whatever the names: tables of all pairs, and groups that reuse labels."""

import re
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
G, C = vl.read_graph, vl.read_contacts
PEOPLE = [f"p{k}" for k in range(7)]
SPORT = {("p0", "p1"), ("p1", "p2"), ("p5", "p6")}
MUSIC = {("p0", "p1"), ("p3", "p4"), ("p2", "p6")}


def links(graph):
    return {tuple(graph.labels[k] for k in edge) for edge in graph.edges}


def survey(yes=1, no=0, pairs=None, **ties):
    """A row for every ordered pair, and a column for each kind of tie."""
    pairs = list(permutations(PEOPLE, 2)) if pairs is None else pairs
    frame = pd.DataFrame(pairs, columns=["from", "to"])
    for name, tied in ties.items():
        frame[name] = [yes if tuple(sorted(pair)) in tied else no for pair in pairs]
    return frame


@pytest.mark.parametrize(("yes", "no"), [(1, 0), (4, 0), ("yes", "no")])
def test_several_columns_of_ties_among_all_pairs(yes, no):
    frame = survey(yes, no, sport=SPORT, music=MUSIC)
    with pytest.warns(vl.ReadingWarning, match="every pair.*'sport', 'music'.*zero_weights="):
        assert G(frame).n_links == 21
    assert links(G(frame, zero_weights="drop")) == SPORT | MUSIC
    assert links(G(frame, columns="i j _ w", zero_weights="drop")) == MUSIC
    assert G(frame, zero_weights="keep").n_links == 21


@pytest.mark.parametrize(
    "pairs",
    [
        list(combinations(PEOPLE, 2)),
        list(product(PEOPLE, PEOPLE)),
        list(permutations(PEOPLE, 2))[6:],  # one person did not answer
        [*permutations(PEOPLE[:3], 2), *permutations(PEOPLE[3:], 2)],  # two classes
        list(product(["p0", "p2", "p4"], ["p1", "p3", "p5", "p6"])),  # two kinds of node
    ],
)
@pytest.mark.parametrize("extra", [{}, {"asked": "2024-05-17"}])
def test_all_pairs_may_be_those_of_each_class_or_of_two_kinds(pairs, extra):
    frame = survey(pairs=pairs, sport=SPORT).assign(**extra)
    with pytest.warns(vl.ReadingWarning, match="zero_weights='drop'"):
        G(frame)
    assert links(G(frame, zero_weights="drop")) == SPORT & {tuple(sorted(p)) for p in pairs}


@pytest.mark.parametrize(("yes", "no"), [("close", "distant"), ("x", ""), (1, "")])
def test_words_or_ticks_among_all_pairs(yes, no):
    frame = survey(yes, no, sport=SPORT)
    with pytest.warns(vl.ReadingWarning, match="relation="):
        G(frame)
    assert links(G(frame, relation=yes)) == SPORT


def test_the_same_columns_are_quiet_in_a_sparse_network_or_a_log():
    rng = np.random.default_rng(1)
    club = pd.DataFrame(nx.karate_club_graph().edges, columns=["from", "to"])
    for values in ([0, 1], ["yes", "no"], ["x", ""], ["close", "distant"]):
        assert G(club.assign(sport=rng.choice(values, 78))).n_links == 78
    log = survey().sample(150, replace=True, random_state=1).assign(time=rng.random(150))
    log = log.assign(urgent=rng.random(150) < 0.1, medium=rng.choice(["call", "text"], 150))
    assert G(log).n_links == C(log).n_links > 18


def personal_networks(largest):
    """The ties among each respondent's contacts, who are numbered from 1."""
    rng = np.random.default_rng(1)
    rows = [
        (respondent, a, b)
        for respondent in range(501, 531)
        for a, b in combinations(range(1, rng.integers(3, largest + 1) + 1), 2)
        if a == 1 or rng.random() < 0.6
    ]
    return pd.DataFrame(rows, columns=["informant", "contact_a", "contact_b"])


@pytest.mark.parametrize("largest", [4, 15])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("shuffled", [True, False])
def test_contacts_that_each_respondent_numbers_afresh(write, largest, header, shuffled):
    frame = personal_networks(largest)
    rows = frame.sample(frac=1, random_state=1) if shuffled else frame
    path = write(rows.to_csv(index=False, header=header))
    for read in (G, C):
        with pytest.warns(vl.ReadingWarning) as caught:
            read(path)
        (message,) = [str(w.message) for w in caught if "name a person" in str(w.message)]
        graph = G(path, columns=re.search("columns='(.*?)'", message)[1])
        assert graph.n_links == len(frame) and len(graph.component_sizes()) == 30
    assert "to read_graph" in message


def test_the_steps_of_a_small_group_are_no_respondents(write):
    rng = np.random.default_rng(1)
    pairs = [rng.choice(8, 2, replace=False) for _ in range(300)]
    text = "\n".join(f"p{a} p{b} {row // 10}" for row, (a, b) in enumerate(pairs))
    assert C(write(text), header=False).period == 30


def test_fresh_numbers_are_told_from_lasting_ones_by_who_keeps_their_partners():
    def in_three_parts(graphs):
        rows = [(*edge, part) for part, graph in zip("abc", graphs, strict=True) for edge in graph]
        return pd.DataFrame(rows, columns=["from", "to", "part"])

    others = [list(nx.random_regular_graph(6, 60, seed=seed).edges) for seed in range(3)]
    with pytest.warns(vl.ReadingWarning, match=re.escape("columns='part+from,part+to'")):
        G(in_three_parts(others))
    same = [others[0][:120], others[0][30:150], others[0][60:]]
    assert G(in_three_parts(same)).n_links == 180


@pytest.mark.parametrize("seed", range(8))
def test_the_channels_of_a_sparse_log_are_no_groups_of_their_own(seed):
    rng = np.random.default_rng(seed)
    log = pd.DataFrame([rng.choice(200, 2, replace=False) for _ in range(600)]).map("u{}".format)
    log = log.set_axis(["sender", "receiver"], axis=1).assign(time=np.arange(600))
    assert C(log.assign(channel=rng.choice(["sms", "call", "email"], 600))).n_contacts == 600
