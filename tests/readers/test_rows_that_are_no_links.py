"""Rows that are no links, no new contacts, or links of another kind or among other people."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
G, C = vl.read_graph, vl.read_contacts
NEGATIVE, ZERO = {"negative_weights": "drop"}, {"zero_weights": "drop"}


def counts(data):
    return (data.n_nodes, data.n_links) + ((data.n_contacts,) if hasattr(data, "times") else ())


def square(header, *cells):
    """Four links round a square, each followed by one of these cells."""
    pairs = ["ann,bo", "bo,cy", "cy,di", "di,ann"]
    return "\n".join([header, *(f"{pair},{cell}" for pair, cell in zip(pairs, cells, strict=True))])


def gml(*values):
    """A path, each of whose links has one of these attributes."""
    nodes = [f"node [ id {k} ]" for k in range(len(values) + 1)]
    edges = [f"edge [ source {k} target {k + 1} {value} ]" for k, value in enumerate(values)]
    return f"graph [ {' '.join(nodes + edges)} ]"


@pytest.mark.parametrize(
    ("read", "text", "option", "expected"),
    [
        (G, square("from,to,weight", 2, 5, -1, 3), NEGATIVE, (4, 3)),
        (G, square("", 1, 1, -1, 1), NEGATIVE, (4, 3)),
        (G, square("from,to,liking", 0.5, "NA", -0.2, 1), NEGATIVE, (4, 3)),
        (G, square("from,to,sign", *"++-+"), NEGATIVE, (4, 3)),
        (G, square("from,to,mood", "positive", "negative", "", "negative"), NEGATIVE, (4, 2)),
        (G, "0 2 -1\n2 0 3\n-1 3 0\n", NEGATIVE, (3, 2)),
        (G, "*Vertices 3\n*Edges\n1 2 1\n2 3 -1\n", NEGATIVE, (3, 1)),
        (G, gml("weight -1", "", "weight 2"), NEGATIVE, (4, 2)),
        (C, square("from,to,rating,time", "4,1", "-9,2", "1,3", "2,4"), NEGATIVE, (4, 3, 3)),
        (G, square("from,to,friend", "TRUE", "TRUE", "FALSE", "TRUE"), ZERO, (4, 3)),
        (G, square("from,to,knows", "Yes", "no", "NA", "yes"), ZERO, (4, 3)),
        (G, square("from,to,weight", "True", "False", "False", "True"), ZERO, (4, 2)),
        (G, square("", *"TFTT"), ZERO, (4, 3)),
        (G, square("from,to,is_friend,age,km", "1,9,2", "0,8,3", "1,7,4", "1,9,5"), ZERO, (4, 3)),
        (G, gml('knows "yes"', 'knows "no"'), ZERO, (3, 1)),
        (C, square("from,to,time,met", "1,yes", "2,no", "3,yes", "4,yes"), ZERO, (4, 3, 3)),
        (G, square("from,to,met", "yes", "no", "refused", "yes"), ZERO, (4, 3)),
        (G, square("from,to,tie", "yes", "", "", "yes"), ZERO, (4, 2)),
        (G, square("from,to,tie", 1, 1, "no", 1), ZERO, (4, 3)),
        (G, square("from,to,tie", 1, "no", "no", "no"), ZERO, (4, 1)),
        (G, square("from,to,sign", "friend", "enemy", "friend", "friend"), NEGATIVE, (4, 3)),
        (G, square("from,to,sign", 1, "\N{MINUS SIGN}1", 1, 1), NEGATIVE, (4, 3)),
        (G, square("from,to,weight", 2, "\N{MINUS SIGN}0.5", 1, 3), NEGATIVE, (4, 3)),
        (G, square("from,to,correlation,p", ".8,.1", "-.7,.2", ".6,.1", ".9,.3"), NEGATIVE, (4, 3)),
        (G, square("from,to,type", "kin", "kin", "foe", "kin"), {"relation": "kin"}, (4, 3)),
        (G, square("from,to,Edge Kind", 1, 2, 2, 1), {"relation": 2}, (4, 2)),
        (G, gml('type "kin"', 'type "foe"'), {"relation": "kin"}, (3, 1)),
        (
            C,
            square("i,j,t,type", "1,sms", "2,call", "3,sms", "4,sms"),
            {"relation": "sms"},
            (4, 3, 3),
        ),
    ],
)
def test_a_warning_names_the_option_that_drops_the_rows(write, read, text, option, expected):
    (name,) = option
    with pytest.warns(vl.ReadingWarning, match=f"{name}=") as caught:
        kept = read(write(text))
    assert len(caught) == 1 and kept.n_links > expected[1]
    assert counts(read(write(text), **option)) == expected
    if name != "relation":
        assert counts(read(write(text), **{name: "keep"})) == counts(kept)


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (square("from,to,weight,sign", "2,1", "3,-1", "1,1", "4,1"), NEGATIVE),
        (square("from,to,weight,score", "2,4", "3,-2", "1,1", "4,3"), NEGATIVE),
        (square("from,to,calls,friend", "2,yes", "3,no", "1,yes", "4,yes"), ZERO),
        (square("from,to,knows,friend", "no,yes", "no,no", "yes,yes", "no,yes"), ZERO),
    ],
)
def test_a_tie_column_beside_another_value_is_named_in_columns(write, text, option):
    with pytest.warns(vl.ReadingWarning, match="the weight, w, in columns="):
        G(write(text))
    assert counts(G(write(text), columns={"i": 0, "j": 1, "w": 3}, **option)) == (4, 3)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (G, square("from,to,mutual", "yes", "no", "no", "yes")),
        (G, square("from,to,toll", "yes", "no", "no", "yes")),
        (G, square("from,to,bridge", 1, 0, 0, 1)),
        (G, square("from,to,weekend", "TRUE", "FALSE", "FALSE", "TRUE")),
        (G, square("from,to,lon", -3.5, 2.25, -0.5, 8.5)),
        (G, square("from,to,checked", "yes", "", "", "yes")),
        (G, square("from,to,rating", 1, 2, "-", 4)),
        (G, square("from,to,interaction", 5, 12, 3, 7)),
        (
            G,
            gml(
                *(f"relationship 0.{k}" for k in range(1, 5)),
            ),
        ),
        (G, square("from,to,sex", *"FFFF")),
        (G, square("from,to,weight,recent", "1,yes", "2,no", "3,no", "4,yes")),
        (G, square("from,to,rssi", -70, -60, -80, -75)),
        (G, square("from,to,type", *["kin"] * 4)),
        (G, square("Source,Target,Type", "Directed", "Undirected", "Mutual", "Directed")),
        (G, gml('type "Directed"', 'type "Mutual"', 'type "Directed"', 'type "Directed"')),
        (C, square("from,to,time,indoors", "1,yes", "2,no", "3,no", "4,yes")),
    ],
)
def test_other_columns_give_no_warning(write, read, text):
    assert read(write(text)).n_links == 4


def test_a_column_named_relation_outranks_one_named_type(write):
    text = square("from,to,type,relation", "a,kin", "b,kin", "a,foe", "b,kin")
    assert G(write(text), relation="kin").n_links == 3


@pytest.mark.parametrize(
    ("group", "label"),
    [("session", "{}"), ("Trial ID", "P0{}"), ("sessionid", "{}"), ("workshop", "{}")],
)
def test_numbers_that_restart_in_each_session(write, group, label):
    rows = [
        (session, label.format(a), label.format(b))
        for session, size in ((11, 3), (12, 8), (13, 3))
        for a, b in combinations(range(1, size + 1), 2)
    ]
    frame = pd.DataFrame(rows, columns=[group, "from", "to"])
    joined = f"{group}+from,{group}+to"
    with pytest.warns(vl.ReadingWarning) as caught:
        G(frame)
    assert f"columns={joined!r}" in str(caught[0].message)
    assert G(frame, columns=joined).component_sizes() == [8, 3, 3]
    assert G(frame, columns="from,to").n_nodes == 8


def log(n_rows, span, seed=1):
    """Contacts among five people, in random directions and at random whole times."""
    rng = np.random.default_rng(seed)
    pairs = rng.permuted(
        np.array(nx.complete_graph(5).edges)[rng.integers(10, size=n_rows)], axis=1
    )
    frame = pd.DataFrame(pairs, columns=["from", "to"])
    return frame.assign(time=rng.integers(span, size=n_rows))


def test_the_same_people_at_several_sites_give_no_warning():
    rng = np.random.default_rng(1)
    frame = log(200, 10**6).sort_values("time").assign(site=rng.choice(["lab", "hall"], 200))
    assert C(frame).n_nodes == 5
    club = pd.DataFrame(nx.karate_club_graph().edges, columns=["from", "to"])
    assert counts(G(club.assign(group=rng.choice([*"ABC"], 78)))) == (34, 78)


def test_sessions_in_a_log_follow_each_other_or_differ_in_size():
    frame = log(200, 10**6).sort_values("time")
    in_turn = frame.assign(session=np.repeat(["a", "b"], 100))
    is_small = (frame[["from", "to"]] < 3).all(axis=1) & (np.arange(200) % 2 == 0)
    side_by_side = frame.assign(session=np.where(is_small, "a", "b"))
    for sessions, n_people in ((in_turn, 10), (side_by_side, 8)):
        with pytest.warns(vl.ReadingWarning, match="name a person"):
            C(sessions)
        assert C(sessions, "session+from,session+to,time").n_nodes == n_people


@pytest.mark.parametrize("share", [0.15, 0.3, 0.7, 1])
@pytest.mark.parametrize(("swapped", "lag"), [(True, 0), (False, 0), (True, 2), (True, 45)])
def test_contacts_that_both_ends_log(swapped, lag, share):
    once = log(100, 10**7)
    again = once.rename(columns={"from": "to", "to": "from"}) if swapped else once
    twice = pd.concat([once, again.assign(time=once.time + lag)[: int(100 * share)]])
    with pytest.warns(vl.ReadingWarning, match="both ends.*repeats='drop'"):
        assert C(twice).n_contacts == len(twice)
    assert C(twice, repeats="keep").n_contacts == len(twice)
    found, expected = C(twice, repeats="drop"), C(once)
    assert np.array_equal(found.times, expected.times) and np.array_equal(found.link, expected.link)
    if swapped:  # as messages, the two rows differ
        assert C(twice, directed=True, repeats="drop").n_contacts == len(twice)


def test_copies_among_scans_show_by_the_lack_of_third_rows():
    once = pd.DataFrame({"from": 1, "to": 2, "time": 20 * np.arange(200)})
    twice = pd.concat([once, once[::3]])
    with pytest.warns(vl.ReadingWarning, match="repeats='drop'"):
        C(twice)
    assert C(twice, repeats="drop").n_contacts == 200


@pytest.mark.parametrize("tick", [1, 30])
def test_quick_replies_are_no_repeats(tick):
    sent = log(400, 10**8)
    delay = 30 + np.random.default_rng(2).exponential(90, 400).astype(int)
    replies = sent.rename(columns={"from": "to", "to": "from"}).assign(time=sent.time + delay)
    both = pd.concat([sent, replies[:200]])
    both["time"] = both.time // tick * tick
    assert C(both).n_contacts == C(both, repeats="drop").n_contacts == 600


@pytest.mark.parametrize("span", [5, 50, 500, 10**6])
def test_chance_repeats_and_coarse_times_give_no_warning(span):
    assert C(log(500, span)).n_contacts == 500
    assert C(log(500, span)).conversations().n_links == 10


@pytest.mark.parametrize("option", [{"repeats": True}, {"gap": -1}, {"negative_weights": "no"}])
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
        C(log(9, 99), **option)
