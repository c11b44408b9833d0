"""Files that have an easy wrong reading, and advice that must lead to the right one."""

import re

import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
G, C = vl.read_graph, vl.read_contacts


def links(graph):
    return {"".join(graph.labels[k] for k in edge) for edge in graph.edges}


def meetings(header, cells):
    pairs = ["a,b", "b,c", "a,b", "c,a"]
    rows = [f"{pair},{cells.format(t)}" for pair, t in zip(pairs, (3, 4, 9, 12), strict=True)]
    return "\n".join([f"from,to,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,elapsed", "2023-11-20,{}"),
        ("timestamp,step", "1700000000,{}"),
        ("date,time,elapsed", "2023-11-20,09:30,{}"),
        ("year,elapsed", "2023,{}"),
    ],
)
def test_a_constant_is_not_the_time_if_another_column_varies(write, header, cells):
    assert C(write(meetings(header, cells))).times.tolist() == [3, 4, 9, 12]


def test_one_instant_is_refused_beside_an_unlikely_time_unless_it_is_stated(write):
    path = write(meetings("date,frame_id", "2023-11-20,{}"))
    with pytest.raises(ValueError, match="no column is clearly the time(?s:.*)columns='i j _ t'"):
        C(path)
    assert C(path, "i j _ t").period == 10 and C(path, "i j t").period == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pupil,pal1,pal2,pal3\n1,2,5,\n2,3,,\n3,1,4,5\n4,,,\n5,4,,\n", "12 13 15 23 34 35 45"),
        ("pupil,age,pal1,pal2\n1,9,2,NA\n2,9,3,4\n3,8,1,2\n4,9,1,7\n", "12 13 14 23 24 47"),
        ("name,best,next\na,b,c\nb,c,\nc,d,\nd,a,z\n", "ab ac ad bc cd dz"),
        ("pupil,pal1,pal2\n1,2,3\n2,3,5\n3,4,5\n4,1,5\n5,1,2\n", "12 13 14 15 23 25 34 35 45"),
    ],
)
def test_the_advice_for_a_table_of_nominations_gives_its_network(write, text, expected):
    with pytest.raises((ValueError, vl.ReadingWarning), match="adjacency list") as caught:
        G(path := write(text), header=True)
    advice = re.search(r"frame\.melt.*dropna\(\)", str(caught.value))[0]
    assert links(G(eval(advice, {"frame": pd.read_csv(path)}))) == set(expected.split())


def test_numbered_links_are_no_nominations(write):
    rows = [f"{k},{k % 5 + 1},{(k + 1 + k // 6) % 5 + 1}" for k in range(1, 11)]
    assert G(write("\n".join(["id,node1,node2", *rows]))).n_links == 10


@pytest.mark.parametrize("gap", ["NA", "NaN", "#N/A", "-"])
def test_a_matrix_with_answers_that_are_missing(write, gap):
    text = ",NA,x,y,z\nNA,0,1,0,?\nx,?,?,?,?\ny,0,1,0,?\nz,1,0,1,?\n".replace("?", gap)
    assert links(G(write(text))) == {"NAx", "xy", "NAz", "yz"}
    with pytest.raises(ValueError, match="line 5"):
        G(write(text.replace("z,1", "z,#REF!")))


PATH = "node [id 1] node [id 2] node [id 3] edge [source 2 target 1] edge [source 2 target 3]"


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        (f"graph [directed 1 {PATH}]", "21 23"),
        (f"graph [ {PATH}directed 1]", "21 23"),
        (f"# once directed 1\ngraph [ {PATH} ]", "12 21 23 32"),
        (f'graph [ comment "not directed 1" directed 0 {PATH} ]', "12 21 23 32"),
    ],
)
def test_the_direction_of_gml_is_that_of_the_parsed_graph(write, text, arcs):
    assert links(G(write(text), directed=True)) == set(arcs.split())


def test_an_undirected_gml_link_that_is_listed_both_ways_gets_the_mean(write):
    edges = "edge [source 1 target 2 weight 2] edge [source 2 target 1 weight 4]"
    assert G(write(f"graph [ node [id 1] node [id 2] {edges} ]")).attributes["weight"] == [3]


@pytest.mark.parametrize("scope", ["", 'for="all"', 'for="node"'])
def test_a_graphml_name_for_anything_names_the_nodes(write, scope):
    nodes = [f'<node id="n{k}"><data key="d">{name}</data></node>' for k, name in enumerate("xy")]
    body = "".join([*nodes, '<edge source="n0" target="n1"/>'])
    text = f'<graphml><key id="d" {scope} attr.name="name"/><graph>{body}</graph></graphml>'
    assert G(write(text)).labels == ["x", "y"]


@pytest.mark.parametrize(("kind", "values"), [("real", "+2.0 +3e+01"), ("integer", "+2 +30")])
def test_a_plus_in_matrix_market(write, kind, values):
    head = f"%%MatrixMarket matrix coordinate {kind} symmetric\n3 3 2\n"
    graph = G(write(head + "2 1 {}\n3 2 {}\n".format(*values.split())))
    assert graph.attributes["weight"].tolist() == [2, 30]
