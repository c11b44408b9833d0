"""Graph files, matrices, archives and workbooks."""

import io
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
WEIGHTS = {("Ann Lee", "bo"): 0.5, ("bo", "cy"): 2, ("Ann Lee", "cy"): 1, ("cy", "di"): 3}
GRAPH = nx.Graph([(a, b, {"weight": w}) for (a, b), w in WEIGHTS.items()])


def weights(graph):
    ends = [(graph.labels[i], graph.labels[j]) for i, j in graph.edges]
    return dict(zip(ends, graph.attributes["weight"], strict=True))


@pytest.mark.parametrize("save", [nx.write_pajek, nx.write_gexf])
def test_pajek_and_gexf(tmp_path, save):
    for original in (GRAPH, GRAPH.to_directed()):
        save(original, tmp_path / "g")
        assert weights(vl.read_graph(tmp_path / "g")) == WEIGHTS
    save(nx.DiGraph([("b", "a"), ("a", "c")]), tmp_path / "g")
    assert vl.read_graph(tmp_path / "g", directed=True).edges.tolist() == [[0, 2], [1, 0]]
    assert vl.read_graph(tmp_path / "g", ignore="b").labels == ["a", "c"]


def test_pajek_sections(write):
    text = '*Vertices 5\n1 "a"\n*Arcs :1 "likes"\n1 2 4\n*Edges\n2 3 c Red\n*Edgeslist\n3 4 5\n'
    expected = {("2", "a"): 4, ("2", "3"): 1, ("3", "4"): 1, ("3", "5"): 1}
    assert weights(vl.read_graph(write(text))) == expected
    assert weights(vl.read_graph(write("*Vertices 2\n*Matrix\n0 3\n3 0\n"))) == {("1", "2"): 3}


def test_gexf_leaves_out_a_weight_of_one(write):
    nodes = '<node id="0" label="a"/><node id="1" label="b"/><node id="2" label="c"/>'
    edges = '<edge source="0" target="1"/><edge source="1" target="2" weight="2" type="directed"/>'
    text = f"<graph><nodes>{nodes}</nodes><edges>{edges}</edges></graph>"
    path = write(f'<gexf xmlns="http://gexf.net/1.3" version="1.3">{text}</gexf>')
    assert weights(vl.read_graph(path)) == {("a", "b"): 1, ("b", "c"): 2}


def test_gml_exponents(write):
    nodes = 'node [ id 0 label "x 5e-05" ] node [ id 1 label "y" ]'
    path = write(f"graph [ {nodes} edge [ source 0 target 1 weight 5e-05 ] ]")
    assert weights(vl.read_graph(path)) == {("x 5e-05", "y"): 5e-5}


@pytest.mark.parametrize("space", ["", ' xmlns="http://graphml.graphdrawing.org/xmlns"'])
def test_nested_graphml(write, space):
    inner = '<graph><node id="b"/><node id="c"/><edge source="b" target="c"/></graph>'
    outer = f'<node id="a"/><node id="box">{inner}</node><edge source="a" target="b"/>'
    graph = vl.read_graph(write(f"<graphml{space}><graph>{outer}</graph></graphml>"))
    assert (graph.labels, graph.n_links) == (["a", "b", "c"], 2)


@pytest.mark.parametrize("numbered", [False, True])
def test_labelled_matrices(write, numbered):
    names = dict(zip(GRAPH, "3579" if numbered else GRAPH, strict=True))
    expected = {(names[a], names[b]): w for (a, b), w in WEIGHTS.items()}
    frame = nx.to_pandas_adjacency(nx.relabel_nodes(GRAPH, names))
    for source in (
        frame,
        frame.to_csv(),
        frame.to_csv(index=False),
        frame.to_csv(lineterminator="\n").replace("\n", ",\n"),
        frame.to_csv(index_label=False),
        frame.iloc[:, ::-1].to_csv(index_label="who"),
        frame.replace(0, np.nan).to_csv(sep=";", decimal=","),
    ):
        assert (
            weights(vl.read_graph(write(source) if isinstance(source, str) else source)) == expected
        )


def test_a_matrix_whose_labels_differ_is_read_only_on_request(write):
    path = write(nx.to_pandas_adjacency(GRAPH).rename(columns={"bo": "BO"}).to_csv())
    with pytest.raises(ValueError, match="no column 'bo'"):
        vl.read_graph(path)
    assert weights(vl.read_graph(path, columns="matrix")) == WEIGHTS


def test_matrices_without_labels(write):
    ring = vl.read_graph(write("1,1,0,1\n1,1,1,0\n0,1,1,1\n1,0,1,1\n"))
    assert (ring.n_nodes, ring.n_links) == (4, 4)
    np.savetxt(path := write(""), nx.to_numpy_array(nx.karate_club_graph()))
    assert vl.read_graph(path).attributes["weight"].sum() == nx.karate_club_graph().size("weight")
    arrows = vl.read_graph(write("0 1 0\n0 0 1\n1 0 0\n"), directed=True)
    assert arrows.edges.tolist() == [[0, 1], [1, 2], [2, 0]]
    with pytest.raises(ValueError, match="line 2: 'x'"):
        vl.read_graph(write("0 1 1\n1 0 x\n1 0 0\n"), columns="matrix")
    with pytest.raises(ValueError, match="square"):
        vl.read_graph(write("0 1\n1 2\n2 3\n3 0\n"), columns="matrix")


def test_archives(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "g.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("./data/g.txt", "a b\nb c\n")
        archive.writestr("__MACOSX/data/._g.txt", "\0")
    assert vl.read_graph(path).n_links == 2
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("README", "words")
    with pytest.raises(ValueError, match="2 files.*README"):
        vl.read_graph(path)
    for form in (tarfile.GNU_FORMAT, tarfile.PAX_FORMAT):
        with tarfile.open(tmp_path / "g.tgz", "w:gz", format=form) as archive:
            archive.addfile(tarfile.TarInfo("g.txt"), io.BytesIO())
        with pytest.raises(ValueError, match="tar archive"):
            vl.read_graph(tmp_path / "g.tgz")


def test_workbooks(tmp_path, monkeypatch):
    when = pd.to_datetime(["2024-02-01 09:00", "2024-02-01 09:20"])
    log = pd.DataFrame({"from": ["007", 5], "to": [5, "Ann Lee"], "when": when})
    log.to_excel(path := tmp_path / "log.xlsx", index=False, startrow=2)
    contacts = vl.read_contacts(path)
    assert (contacts.labels, contacts.resolution) == (["5", "007", "Ann Lee"], 1200)
    with pd.ExcelWriter(path, mode="a") as book:
        nx.to_pandas_adjacency(GRAPH).to_excel(book, sheet_name="matrix")
    with pytest.raises(ValueError, match="'matrix'.*sheet="):
        vl.read_graph(path)
    assert weights(vl.read_graph(path, sheet="matrix")) == WEIGHTS
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"voterlib\[excel\]"):
        vl.read_graph(path)
