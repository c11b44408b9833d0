import bz2
import gzip
import lzma

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

import voterlib as vl

# Tiny files prove little, so many get a warning. test_right_or_told.py checks which.
pytestmark = pytest.mark.filterwarnings("ignore::voterlib.ReadingWarning")

PLAIN = "1 2 0.5\n2 3 1.5\n1 3 2\n3 10 4\n"
CSV = PLAIN.replace(" ", ",")
WEIGHTS = {("1", "2"): 0.5, ("2", "3"): 1.5, ("1", "3"): 2, ("3", "10"): 4}
MTX = "%%MatrixMarket matrix coordinate real general\n"


def links(graph):
    return [(graph.labels[i], graph.labels[j]) for i, j in graph.edges]


def weights(graph, name="weight"):
    return dict(zip(links(graph), graph.attributes[name], strict=True))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(".", ","),
        PLAIN.replace(" ", ", "),
        PLAIN.replace(" ", "|"),
        PLAIN.replace("\n", "  # checked\n"),
        PLAIN.replace("\n", "\r"),
        CSV.replace("\n", ",\n"),
        CSV.replace("\n", "\n,,\n\n"),
        "source,target,weight,\n" + CSV,
        "source,target,weight\n" + CSV.replace("\n", ",\n"),
        "source,target,weight\n1,2,0.5\n2,3,1.5\nsource,target,weight\n1,3,2\n3,10,4\n",
        "My network\n" + PLAIN,
        "Friends of mine\nfrom to weight\n" + PLAIN,
        "2024 survey\n" + CSV,
        "Friends, ward 3\nExported 2024-01-05\n\nwho,whom,weight\n" + CSV,
        "Friends,,\n" + CSV,
        "sep=;\n" + PLAIN.replace(" ", ";").replace(".", ","),
        "% sym posweighted\n% 4 4 4\n1 2\t0.5 \n2 3\t1.5 \n1 3\t2 \n3 10\t4 \n",
        "weight,target,source\n0.5,2,1\n1.5,3,2\n2,3,1\n4,10,3\n",
        ",a,b,weight\n0,1,2,0.5\n1,2,3,1.5\n2,1,3,2\n3,3,10,4\n",
        '"from" "to" "weight"\n"1" 1 2 0.5\n"2" 2 3 1.5\n"3" 1 3 2\n"4" 3 10 4\n',
        'u,v,weight,note\n1,2,"0,5","a\n\n# b"\n2,3,"1,5",\n1,3,2,c\n3,10,4,d\n',
        "1 2 {'weight': 0.5}\n2 3 {'weight': 1.5}\n1 3 {'weight': 2}\n3 10 {'weight': 4}\n",
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("utf-32"),
        gzip.compress(PLAIN.encode(), mtime=0),
        bz2.compress(PLAIN.encode()),
        lzma.compress(PLAIN.encode()),
    ],
)
def test_spellings_of_one_network(write, content):
    graph = vl.read_graph(write(content))
    assert graph.labels == ["1", "2", "3", "10"]
    assert weights(graph) == WEIGHTS


@pytest.mark.parametrize("header", ["", "i,j\n", "0,1\n", "Node A,Node B\n", "name1,name2\n"])
def test_headers_above_text_labels(write, header):
    assert links(vl.read_graph(write(header + "a,b\nb,c\n"))) == [("a", "b"), ("b", "c")]


def test_labels_stay_as_typed(write):
    labels = ["007", "7", "7.0", "NA", "null", "=1+1", "$x$", 'say "hi", Bob', "Ann Lee", "C#"]
    frame = pd.DataFrame({"source": labels, "target": np.roll(labels, 1)})
    for source in (frame, write(frame.to_csv(index=False)), write(frame.to_csv(sep="\t"), "b")):
        graph = vl.read_graph(source)
        assert sorted(graph.labels) == sorted(labels)
        assert "Labels such as '007' and '7' are different nodes." in graph.notes


def test_repeats_and_loops_are_reported(write):
    text = "# FromNodeId ToNodeId Weight\na b 3\nb a 3\nb c 1\nb c 1\nc d 1\nd c 4\ne e 9\n"
    graph = vl.read_graph(path := write(text))
    assert weights(graph, "Weight") == {("a", "b"): 3, ("b", "c"): 2, ("c", "d"): 2.5}
    assert graph.n_nodes == 5
    for phrase in ("Dropped 1 self-loops", "Merged 3 repeated", "Read as undirected"):
        assert phrase in repr(graph)
    assert vl.read_graph(path, largest_component=True).labels == list("abcd")


@pytest.mark.parametrize(
    "text",
    [
        "1 2 1082040961\n2 1 1082040970\n2 3 1082040999\n",
        "20 1 2\n40 2 1\n60 2 3\n",
        "20\t1\t2\tMED\tADM\n40\t2\t1\tADM\tMED\n60\t2\t3\tADM\tNUR\n",
        "i,j,date\n1,2,01/02/2024\n2,1,02/02/2024\n2,3,03/02/2024\n",
    ],
)
def test_a_time_is_neither_node_nor_weight(write, text):
    graph = vl.read_graph(write(text))
    assert list(graph.attributes) == ["contacts"]
    assert weights(graph, "contacts") == {("1", "2"): 2, ("2", "3"): 1}


def test_konect_bipartite_sides_stay_apart(write):
    graph = vl.read_graph(write("% bip unweighted\n1 1\n1 2\n"))
    assert links(graph) == [("left 1", "right 1"), ("left 1", "right 2")]


@pytest.mark.parametrize(
    ("text", "option", "n_links"),
    [
        ("person,friend\nann,bob\nbob,cy\ncy,ann\n", {"header": True}, 3),
        ("person,friend\nann,bob\nbob,cy\ncy,ann\n", {"header": False}, 4),
        ('a,b,"1,250"\nb,c,"2,500"\n', {"decimal": ","}, 2),
        ("a;b;1.250\nb;c;2.500\n", {"decimal": "."}, 2),
        ("a,#b\n#b,c\n", {"comments": ""}, 2),
        ("3\n1 2\n2 3\n", {"skip": 1}, 2),
        ("a:b\nb:c\n", {"delimiter": ":"}, 2),
        ("0,1,2\n1,0,0\n3,0,0\n", {"columns": "matrix"}, 2),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(write, text, option, n_links):
    with pytest.raises(ValueError, match=f"{next(iter(option))}="):
        vl.read_graph(write(text))
    assert vl.read_graph(write(text), **option).n_links == n_links


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\n1 2\n2 3\n", "line 1"),
        ("ann\nann bob\nbob cy\n", "line 1"),
        ("1 2 x\n2 3 1\n3 1 2\n", "line 1: 'x'"),
        ("# note\n\n1 2\n2\n2 3\n", "line 4"),
        ("1 2\n2 3 4\n3 4\n", "line 2"),
        ("a,b\nb,\nc,a\n", "line 2"),
        ("a,b,weight\n1,2,1\n2,3,NaN\n", "line 3"),
        ("a,b,weight\n1,2,1\n2,3,1e999\n", "line 3"),
        ("a,b,weight\n1,2,1\n#REF!,3,1\n2,3\n", "line 4"),
        ('a,b\nb,c\nc,"d\nd,a\n', "line 3"),
        ("1 2 {}\n2\n", "line 2"),
        ("i,j,t\n1,2,3\n-,-,s\n2,3,4\n", "line 3"),
        ("", "no rows"),
        ("source,target\n", "no rows"),
        ("1 1\n2 2\n", "two different nodes"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3 is not valid Pajek"),
        (b"PK\x03\x04\0\0", "workbook"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cut short"),
        (MTX + "2 2 1\n% note\n1 2 0,5\n", "line 4"),
        (MTX + "2 2 1\n% note\n1 3 1\n", "line 4"),
        (MTX + "2 2 2\n1 2 1\n", "promises 2 entries"),
        (MTX + "2 3 1\n1 2 1\n", "square"),
        ("graph [\nnode [ id 1 ]\nnode [ id ? ]\n]", "line 3"),
        ("<graphml>\n<graph>\n</graphml>", "line 3"),
    ],
)
def test_broken_files_are_refused(write, content, message):
    with pytest.raises(ValueError, match=f"data.txt: .*{message}"):
        vl.read_graph(write(content))


def test_bad_arguments(write, tmp_path):
    for option in ("header", "delimiter", "decimal", "encoding", "skip", "columns"):
        with pytest.raises(ValueError, match=option):
            vl.read_graph(write(PLAIN), **{option: "nonsense"})
    with pytest.raises(TypeError, match="path or a DataFrame"):
        vl.read_graph(3)
    with pytest.raises(FileNotFoundError):
        vl.read_graph(tmp_path / "absent.csv")


def test_a_bad_side_column_is_left_out(write):
    graph = vl.read_graph(write("from,to,km,room\na,b,3,1\nb,c,4,2\nc,a,5,2b\n"))
    assert list(graph.attributes) == ["km"]
    assert "Left out column 'room', because of line 4" in repr(graph)


@pytest.mark.parametrize("save", [nx.write_gml, nx.write_graphml, nx.write_edgelist])
@pytest.mark.parametrize("directed", [False, True])
def test_networkx_files(tmp_path, save, directed):
    original = nx.Graph([(a, b, {"weight": w}) for (a, b), w in WEIGHTS.items()])
    save(original.to_directed() if directed else original, tmp_path / "g.gz")
    graph = vl.read_graph(tmp_path / "g.gz")
    assert weights(graph) == WEIGHTS
    assert ("undirected" in repr(graph)) == directed


def test_gml_with_repeated_edges_and_no_labels(write):
    edges = "edge [ source 1 target 2 value 3 ] edge [ source 2 target 1 value 3 ]"
    text = f"graph [ directed 0 node [ id 1 ] node [ id 2 ] node [ id 3 ] {edges} ]"
    graph = vl.read_graph(write(text))
    assert (graph.n_nodes, weights(graph, "value")) == (3, {("1", "2"): 3})


@pytest.mark.parametrize("symmetry", ["symmetric", "general"])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
def test_matrix_market(tmp_path, symmetry, form):
    matrix = form(np.array([[0, 2.5, 0], [2.5, 0, 0], [0, 0, 0]]))
    scipy.io.mmwrite(tmp_path / "g.mtx", matrix, symmetry=symmetry)
    graph = vl.read_graph(tmp_path / "g.mtx")
    assert (graph.n_nodes, weights(graph)) == (3, {("1", "2"): 2.5})


def test_frames():
    frame = pd.DataFrame([[1, 2, 0.5], [2, 3, 1.5], [1, 3, 2], [3, 10.0, 4]], index=list("pqrs"))
    assert weights(vl.read_graph(frame)) == WEIGHTS
    frame.loc["r", 1] = np.nan
    with pytest.raises(ValueError, match="row r: an empty cell"):
        vl.read_graph(frame)
