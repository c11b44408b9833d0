"""What the specifications of GEXF, GraphML and Pajek allow."""

import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def arrows(path, **options):
    graph = vl.read_graph(path, directed=True, **options).to_networkx()
    return {a + b: weight for a, b, weight in graph.edges(data="weight")}


def gexf(edges, head="<graph>", nodes=NODES, space="http://gexf.net/1.3"):
    return (
        f'<gexf xmlns="{space}">{head}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'
    )


def graphml(edges, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{NODES}{edges}</graph></graphml>'


@pytest.mark.parametrize("space", ["", "http://www.gexf.net/1.3", "http://www.gexf.net/1.1draft"])
def test_gexf_of_any_version_with_nested_and_mixed_edges(write, space):
    inner = '<edges><edge source="b" target="c" type="mutual" weight="2"/></edges>'
    nodes = f'<node id="a"><nodes><node id="b"/><node id="c"/></nodes>{inner}</node>'
    text = gexf('<edge source="a" target="b"/>', '<graph defaultedgetype="directed">', nodes, space)
    assert arrows(write(text)) == {"ab": 1, "bc": 2, "cb": 2}


def test_dynamic_gexf(write):
    head = (
        '<graph mode="dynamic" defaultedgetype="directed"><attributes class="edge" mode="dynamic">'
        '<attribute id="weight" title="Weight" type="double"/>'
        '<attribute id="0" title="km" type="float"><default/></attribute></attributes>'
    )
    values = '<attvalue for="weight" value="2" timestamp="1"/><attvalue for="weight" value="3"/>'
    spells = '<spells><spell start="2020-01-01"/></spells>'
    edges = f'<edge source="a" target="b">{spells}<attvalues>{values}</attvalues></edge>'
    edges += '<edge source="b" target="c" weight="4"/><edge source="c" target="a"/>'
    assert arrows(write(gexf(edges, head))) == {"ab": 5, "bc": 4, "ca": 1}


def test_kinds_of_gexf_edges_are_relations(write):
    path = write(
        gexf('<edge source="a" target="b" kind="x"/><edge source="b" target="c" kind="y"/>')
    )
    with pytest.warns(vl.ReadingWarning, match="'x', 'y'"):
        vl.read_graph(path)
    assert set(arrows(path, relation="y")) == {"bc", "cb"}


def test_graphml_directions_and_keys(write):
    keys = '<key id="weight"><default>7</default></key>'
    keys += '<key id="d1" for="edge" attr.name="km" attr.type="int"><default/></key>'
    edges = '<edge source="a" target="b" directed="{}"><data key="weight">2</data></edge>'
    edges += '<edge source="b" target="c"><data key="weight"/></edge>'
    assert arrows(write(graphml(edges.format(1), keys))) == {"ab": 2, "bc": 7, "cb": 7}
    path = write(graphml(edges.format("false"), keys, "directed"))
    assert arrows(path) == {"ab": 2, "ba": 2, "bc": 7}


def test_pajek_relations(write):
    vertices = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
    for links in (
        '*Arcs :1 "likes"\n1 2 4\n*Edges :2 "owes"\n2 3 5\n',
        '*Arcs :1 "likes"\n*Arcs :2 "owes"\n*Arcs\n1: 1 2 4 [1-3]\n*Edges\n2: 2 3 5\n',
        '*Matrix :1 "likes"\n0 4 0\n0 0 0\n0 0 0\n*Matrix :2 "owes"\n0 0 0\n0 0 5\n0 5 0\n',
    ):
        with pytest.warns(vl.ReadingWarning, match="'likes', 'owes'.*relation="):
            vl.read_graph(path := write(vertices + links))
        assert arrows(path, relation="likes") == {"ab": 4}
        assert arrows(path, relation=["likes", "owes"]) == {"ab": 4, "bc": 5, "cb": 5}


def test_pajek_two_mode_matrix(write):
    path = write('*Vertices 3 1\n1 "&#34;"\n*Matrix\n2 0\n')
    assert arrows(path) == {'"2': 2, '2"': 2} and vl.read_graph(path).n_nodes == 3


def test_a_second_network_in_a_project_gets_a_warning(write):
    first = "*Network one\n*Vertices 2\n*Edges\n1 2\n*Partition sex\n*Vertices 2\n1\n2\n"
    assert vl.read_graph(write(first)).n_links == 1
    with pytest.warns(vl.ReadingWarning, match="first network"):
        vl.read_graph(write(first + first))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<gexf/>", "no <graph> element"),
        ("\n\n<gexf>\n<graph></gexf>", "breaks on line 4"),
        (gexf('<edge source="a"/>'), "has no target"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (graphml('<edge source="a" target="b" directed="up"/>'), "true or false"),
        ("*Vertices many\n*Edges\n", "followed by their number"),
        ("*Vertices 2\n*Events\nTI 1\nAE 1 2 1\n", "needs .Vertices, and then .Arcs"),
        ("*Vertices 2\n*Edges\n", "no row joins"),
        ("*Vertices 2\n*Edges\n0 1\n", "numbered 1 to 2"),
        ("*Vertices 2\n*Edges\n1 x\n", "line 3.*no vertex 'x'"),
        ("*Vertices 2\n*Edges\n1 2 1,5\n", "'1,5' is not a number"),
        ("*Vertices 3\n*Matrix\n0 1 0\n", "lacks 2 row"),
        ("graph [ node 5 ]", "each node must be a list"),
    ],
)
def test_a_broken_file_is_refused_in_plain_words(write, text, message):
    with pytest.raises(ValueError, match=message):
        vl.read_graph(write(text))


VERTICES = '*Vertices 3\n1 "a"\n2 b 0.1 0.2 box\n3 "c" [1-4]\n'


@pytest.mark.parametrize(
    "text",
    [
        f"Friends, 1999\n{VERTICES}*Arcs 2\n1 2\n2 3\n",
        f"*Partition sex\n*Vertices 3\n1\n2\n1\n*Network n\n{VERTICES}*Arcs\n1 2\n2 3\n",
        f"{VERTICES}*Vector age\n*Vertices 3\n7\n8\n9\n*Arcslist\n1 2\n2 -3\n",
        f'{VERTICES}*Arcs\n1 2 l "at 10:30"\n*Description\nsome words\n*Arcs\n2 3 [2]\n*Edges\n',
    ],
)
def test_pajek_titles_and_other_sections_are_skipped(write, text):
    assert arrows(write(text)) == {"ab": 1, "bc": 1}


def test_the_times_of_a_pajek_vertex_are_not_its_label(write):
    path = write("*Vertices 3\n1 [1-5,7]\n2 [2-*]\n3 [x]\n*Edges\n1 2\n")
    assert vl.read_graph(path).labels == ["1", "2", "[x]"]


@pytest.mark.parametrize(
    ("links", "second"),
    [
        ('*Arcs "likes"\n1 2\n*Arcs "owes"\n2 3\n', "owes"),
        ("*Matrix\n0 1 0\n0 0 0\n0 0 0\n*Matrix\n0 0 0\n0 0 1\n0 0 0\n", 2),
    ],
)
def test_pajek_relations_without_numbers(write, links, second):
    with pytest.warns(vl.ReadingWarning, match="2 relations"):
        vl.read_graph(path := write(VERTICES + links))
    assert arrows(path, relation=second) == {"bc": 1}


def test_a_type_that_came_from_a_table_says_which_links_are_undirected(write):
    keys = '<key id="d0" for="edge" attr.name="Type" attr.type="string"/>'
    edge = '<edge source="{}" target="{}"><data key="d0">{}</data></edge>'
    edges = edge.format("a", "b", "Undirected") + edge.format("b", "c", "Directed")
    assert set(arrows(write(graphml(edges, keys, "directed")))) == {"ab", "ba", "bc"}


def test_a_blank_end_gets_a_warning(write):
    path = write(graphml('<edge source="a" target=""/><edge source="a" target="b"/>'))
    with pytest.warns(vl.ReadingWarning, match=r"ignore=\[''\]"):
        vl.read_graph(path)
    assert set(arrows(path, ignore=[""])) == {"ab", "ba"}


@pytest.mark.parametrize(
    ("ids", "names", "labels"),
    [
        (["n0", "n1"], ["zoe", "al"], ["zoe", "al"]),
        (["n0", "n1"], ["al", "al"], ["n0", "n1"]),
        (["p7", "p9"], ["zoe", "al"], ["p7", "p9"]),
    ],
)
def test_igraphs_numbered_nodes_go_by_their_names(write, ids, names, labels):
    key = '<key id="v_name" for="node" attr.name="name" attr.type="string"/>'
    node = '<node id="{}"><data key="v_name">{}</data></node>'
    body = "".join(map(node.format, ids, names)) + '<edge source="{}" target="{}"/>'.format(*ids)
    path = write(f'<graphml>{key}<graph edgedefault="directed">{body}</graph></graphml>')
    assert list(vl.read_graph(path, directed=True).to_networkx().edges) == [tuple(labels)]


def test_igraphs_gml_has_names_and_no_labels(write):
    nodes = 'node [ id 0 name "zoe" ] node [ id 1 name "al" ]'
    graph = vl.read_graph(write(f"graph [ {nodes} edge [ source 0 target 1 ] ]"))
    assert graph.labels == ["al", "zoe"]
