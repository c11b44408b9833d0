"""A file is read rightly, or the user is told, by an error or a warning that names an option."""

import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
G, C = vl.read_graph, vl.read_contacts
STEPS = "1,1,2\n1,3,4\n2,1,3\n2,2,4\n3,1,4\n3,1,2\n4,2,3\n4,3,4\n"
MARKED = "t,i,j\n0,5,-1\n0,6,7\n9,5,6\n9,7,-2\n20,7,8\n"
MAIL = 'date,from,to\n2021-05-14,a@x,"b@x; c@x"\n2021-05-15,b@x,a@x\n2021-05-16,c@x,"a@x;b@x"\n'


def counts(data):
    return (data.n_nodes, data.n_links) + ((data.n_contacts,) if hasattr(data, "times") else ())


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (G, "day,helper,helped\n" + STEPS, (4, 6)),
        (C, "day,helper,helped\n" + STEPS, (4, 6, 8)),
        (C, "time_step,p1_id,p2_id,distance_m\n" + STEPS.replace("\n", ",2\n"), (4, 6, 8)),
        (G, "start,end,km\na,b,3\nb,c,4\nc,a,9\n", (3, 3)),
        (G, "x,a,b\ny,b,c\nx,c,d\nx,d,e\ny,e,a\n", (5, 5)),
        (G, "a,b,\nb,c,\nc,d,\nd,a,\n", (4, 4)),
        (G, "source,target,weight\n0,1,1\n1,0,1\n1,1,0\n", (2, 1)),
        (C, "from,to,time,from_age,to_age\na,b,5,30,41\nb,c,7,41,22\n", (3, 2, 2)),
        (G, "(0, 0) (1, 0) {}\n(1, 0) (1, 1) {}\n", (3, 2)),
        (G, "Ann Lee\tBo\t{}\nBo\tCy\t{}\n", (3, 2)),
        (C, "a,b,from,to\nx,y,2021-05-14,2021-05-15\ny,z,2021-06-14,2021-06-14\n", (3, 2, 2)),
    ],
)
def test_evidence_needs_no_option(write, read, text, expected):
    assert counts(read(write(text))) == expected


@pytest.mark.parametrize(
    ("read", "text", "option", "expected"),
    [
        (G, "4 5\n0 1\n1 2\n2 3\n3 0\n1 3\n", {"skip": 1}, (4, 5)),
        (G, "3 3\n1 2\n2 3\n3 1\n", {"header": False}, (3, 3)),
        (C, MARKED, {"ignore": ["-1", "-2"]}, (4, 3, 3)),
        (G, MARKED, {"ignore": [-1, -2]}, (4, 3)),
        (C, MARKED, {"ignore": []}, (6, 5, 5)),
        (C, "i,j,t\n1,2,5\n2,NA,6\n2,3,9\n", {"ignore": "NA"}, (3, 2, 2)),
        (C, MAIL, {"split": ";"}, (3, 3, 5)),
        (G, "1 2 0\n2 3 500\n1 2 8000\n1 3 90000\n", {"columns": "i j t"}, (3, 3)),
        (C, "a b 40\nb c 10\nc a 20\n", {"columns": "i j t"}, (3, 3, 3)),
        (G, "ann,Oslo,3\nbo,Rome,4\nann,Rome,3\n", {"columns": "i j"}, (4, 3)),
        (G, "who,whom\na,b\nc,d\nd,e\n", {"header": True}, (5, 3)),
    ],
)
def test_a_warning_names_the_option_that_ends_it(write, read, text, option, expected):
    with pytest.warns(vl.ReadingWarning, match=f"{next(iter(option))}=") as caught:
        kept = read(write(text))
    assert str(caught[0].message).removeprefix("data.txt: ") in kept.notes
    assert caught[0].filename == __file__
    assert counts(read(write(text), **option)) == expected


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (G, ",p1,p2,p3,p4\nx,1,0,1,0\ny,0,1,1,0\nz,1,1,0,1\n", "incidence"),
        (G, "1 0 1 0 1\n0 1 1 0 0\n1 1 0 1 0\n", "incidence"),
        (G, "dl n=2 format=fullmatrix\ndata:\n0 1\n1 0\n", "DL"),
        (G, "graph G {\na -- b\nb -- c\n}\n", "DOT"),
        (G, "0 1 4\n1 0 2\n2 1 3\n3 2 4\n4 3 0\n", "adjacency list"),
        (G, "0 1 2 3\n1 2\n2 3\n3\n", "adjacency list"),
        (G, "name,friend1,friend2\na,b,c\nb,c,d\nc,a,b\nd,a,c\n", "adjacency list"),
        (G, "Ann Lee Bo {}\nBo Cy {}\n", "spaces"),
        (G, "%%MatrixMarket matrix coordinate pattern general\n2 1\n3 2\n", "size line"),
        (G, "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n", "promises 3 entries"),
        (C, "Source,Target,Freq\na,b,10\nb,c,20\nc,a,40\n", "Source | Target | Freq"),
        (C, "1 2 1\n2 3 1\n3 4 1\n4 1 1\n", "no column is clearly the time"),
        (C, "a b 1\nb c 2\nc d 1\nd a 1\n", "no column is clearly the time"),
        (C, "i,j,duration\na,b,10\nb,c,20\na,b,40\n", "no column is clearly the time"),
        (
            C,
            "t,i,j\n1,a,b\n2,a,\n3,,\n",
            "line 3: an empty cell is no node label, in the column 'j'",
        ),
    ],
)
def test_a_refusal_names_the_cause(write, read, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(write(text))


def test_a_suggestion_can_be_pasted(write):
    path = write("a b 5 10\nb c 6 20\nc a 9 30\n")
    with pytest.raises(ValueError, match="'a [|] b [|] 5 [|] 10'") as caught:
        C(path)
    offers = re.findall("columns='(.*?)'", str(caught.value))
    assert [C(path, offer).times.tolist() for offer in offers] == [[5, 6, 9], [10, 20, 30]]


def test_ignored_rows_may_be_broken(write):
    text = "t\ti\tj\tact\n1\ta\t\trest\n2\ta\tb\tplay\n?\t\t\t\n4\tb\tc\tplay\n"
    assert counts(C(write(text), ignore=[""])) == (3, 2, 2)
    frame = pd.DataFrame({"i": [1, 2, 2], "j": [2, None, 3], "t": [1, 2, 3]})
    assert counts(C(frame, ignore=[np.nan])) == (3, 2, 2)
    with pytest.raises(ValueError, match="every row"):
        C(frame, ignore=[2])


def test_rows_may_be_ragged_beyond_the_stated_columns(write):
    text = "1\t2\tx\t10\tred\tblue\n2\t3\tx\t20\tred\n1\t3\tx\t30\tblue\n"
    with pytest.raises(ValueError, match="columns="):
        C(write(text))
    assert counts(C(write(text), "i j _ t")) == counts(C(write(text), (0, 1, 3))) == (3, 3, 3)
    with pytest.warns(vl.ReadingWarning, match="differ in length"):
        C(write(text.replace("\t", " ")), "i j _ t")


def random_table(rng):
    """A network or a log with its columns in any order, and the truth about it."""
    n, timed = int(rng.choice([8, 20, 60])), rng.random() < 0.5
    pairs = np.array(nx.gnm_random_graph(n, 2 * n, seed=int(rng.integers(99))).edges)
    pairs = rng.permuted(pairs[rng.integers(len(pairs), size=5 * n)] if timed else pairs, axis=1)
    names = np.array([rng.choice(["{}", "10{:02}", "p{}"]).format(0)] * n, object)
    names[:] = [names[0][:-1] + str(k) for k in range(n)]
    size, group = len(pairs), rng.choice(["MED", "NUR", "PAT"], n)
    columns = {"from": names[pairs[:, 0]], "to": names[pairs[:, 1]]}
    if timed:
        origin, steps = [(0, 30), (0, 10**5), (1_600_000_000, 10**5)][rng.integers(3)]
        columns["time"] = origin + np.sort(rng.integers(steps, size=size))
    extras = [
        {"weight": rng.integers(1, 6, size)},
        {"score": rng.random(size).round(2)},
        {"medium": rng.choice(["call", "text"], size)},
        {"row": np.arange(size)},
        {"unit": np.ones(size, int)},
        {"role": group[pairs[:, 0]], "other": group[pairs[:, 1]]},
    ]
    for k in rng.choice(len(extras), rng.integers(3), replace=False):
        columns |= extras[k]
    frame = pd.DataFrame(columns)[rng.permutation(list(columns))]
    header = [False, True, [f"spalte_{c}" for c in "qrstuvw"[: len(columns)]]][rng.integers(3)]
    links = {frozenset(pair) for pair in names[pairs]}
    return frame.to_csv(index=False, header=header), links, columns.get("time")


def test_any_order_of_columns_gives_the_truth_a_refusal_or_a_warning(write):
    rng, silent, tried = np.random.default_rng(1), 0, 0
    for _ in range(200):
        text, links, times = random_table(rng)
        for read in (G,) if times is None else (G, C):
            tried += 1
            try:
                with warnings.catch_warnings(action="error"):
                    data = read(write(text))
            except (ValueError, vl.ReadingWarning) as told:
                assert re.search("columns=|header=", str(told))
                continue
            graph = data if read is G else data.graph
            assert {frozenset(graph.labels[k] for k in edge) for edge in graph.edges} == links, text
            assert read is G or data.times.tolist() == times.tolist(), text
            silent += 1
    assert silent > tried / 2  # or else refusing everything would pass
