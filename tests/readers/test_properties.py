"""However a record is saved it reads the same, and damage gives a ValueError at worst."""

import csv
import gzip
import io
from collections import Counter
from datetime import UTC, datetime

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import voterlib as vl

# Tiny files prove little, so many get a warning. test_right_or_told.py checks which.
pytestmark = pytest.mark.filterwarnings("ignore::voterlib.ReadingWarning")

seeded = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
LABELS = ["1", "7", "007", "NA", "José", "Ann Lee", "O'Neil", "=A1", "$x", 'a"b', "a,b", "a;b"]


@st.composite
def records(draw):
    """Rows (i, j, t) along a closed walk, so that each label occurs in both node columns."""
    walk = draw(st.lists(st.sampled_from(LABELS), min_size=3, unique=True))
    pairs = [*zip(walk, walk[1:] + walk[:1], strict=True)] * draw(st.integers(1, 2))
    return [(i, j, 1.7e9 + draw(st.integers(0, 10**7)) / 2) for i, j in pairs]


@st.composite
def saved(draw, record):
    """The record's bytes, in one of the ways that people save it."""
    delimiter, order = draw(st.sampled_from(",;\t")), draw(st.sampled_from([(0, 1, 2), (2, 0, 1)]))
    spell = draw(
        st.sampled_from(
            [str, lambda t: str(t).replace(".", ","), lambda t: datetime.fromtimestamp(t, UTC)]
        )
    )
    rows = [(i, j, spell(t)) for i, j, t in draw(st.permutations(record))]
    rows = [("from", "to", "time")] * draw(st.booleans()) + rows
    end = draw(st.sampled_from(["\n", "\r\n", "\n\n"]))
    file = io.StringIO()
    file.write(draw(st.sampled_from(["", f"# a, b; c{end}", f"Ward contacts{end}", end])))
    writer = csv.writer(
        file, delimiter=delimiter, lineterminator=end, quoting=draw(st.integers(0, 1))
    )
    writer.writerows([row[k] for k in order] for row in rows)
    data = file.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(data) if draw(st.booleans()) else data


@seeded
@given(data=st.data(), record=records())
def test_any_way_of_saving_gives_the_record(write, data, record):
    first, second = (vl.read_contacts(write(data.draw(saved(record)))) for _ in range(2))
    pairs = [frozenset(first.labels[k] for k in edge) for edge in first.graph.edges[first.link]]
    expected = Counter((frozenset((i, j)), t) for i, j, t in record)
    assert Counter(zip(pairs, first.times, strict=True)) == expected
    assert (first.labels, first.link.tolist()) == (second.labels, second.link.tolist())
    graph = vl.read_graph(write(data.draw(saved(record))))
    assert (graph.labels, graph.edges.tolist()) == (first.labels, first.graph.edges.tolist())


@seeded
@given(
    data=st.data(), rows=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.floats(0, 9)))
)
def test_merging_agrees_with_networkx_in_any_order(write, data, rows):
    rows = [(0, 1, 1.0), *rows]
    first, second = (
        vl.read_graph(write("".join(f"{i} {j} {w!r}\n" for i, j, w in order)), columns="ijw")
        for order in (rows, data.draw(st.permutations(rows)))
    )
    expected = nx.Graph([(str(i), str(j)) for i, j, _ in rows])
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    assert set(first.labels) == set(expected)
    assert {*map(frozenset, first.to_networkx().edges)} == {*map(frozenset, expected.edges)}
    assert first.attributes["weight"].tolist() == second.attributes["weight"].tolist()


@seeded
@given(line=st.integers(1, 8), broken=st.sampled_from(["1", "1 2", "1 2 x", "1 2 3 4"]))
def test_a_broken_row_is_named(write, line, broken):
    lines = [f"{k % 3} {(k + 1) % 3} {1700000000 + k}" for k in range(7)]
    lines.insert(line - 1, broken)
    for read in (vl.read_graph, vl.read_contacts):
        with pytest.raises(ValueError, match=rf"line {line}\b"):
            read(write("\n".join(lines)))


SAMPLES = [
    'from,to,time\na,"b c",2024-01-13 10:00\nb,c,14/01/2024 1:00 PM\n',
    "% sym\n1 2 1 10\n2 3 1,5 20\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 1\n",
    'graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 w 1 ] ]',
    '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
    "1 2 {'w': 1}\n2 3 {'w': 2}\n",
]


@pytest.mark.parametrize("text", SAMPLES)
@seeded
@given(at=st.integers(0, 90), cut=st.integers(0, 9), put=st.text('09a ,;"\n#-:[]', max_size=3))
def test_damage_gives_a_network_or_a_refusal(write, text, at, cut, put):
    path = write(text[:at] + put + text[at + cut :])
    for read in (vl.read_graph, vl.read_contacts):
        try:
            assert read(path).n_links > 0
        except ValueError as error:
            assert str(error).startswith("data.txt: ")
