"""What changes who a person is, or what a link is, is used or warned of."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")
G, C = vl.read_graph, vl.read_contacts
MEETINGS = [(home, a, b) for home in "PQ" for a, b in combinations(range(11, 17), 2)]


def counts(data):
    return (data.n_nodes, data.n_links) + ((data.n_contacts,) if hasattr(data, "times") else ())


def households(header, row):
    lines = [
        row.format(h=h, a=a, b=b, t=1_600_000_000 + 60 * k) for k, (h, a, b) in enumerate(MEETINGS)
    ]
    return header + "\n".join(lines)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("h1,source,h2,target,time\n", "{h},{a},{h},{b},{t}"),
        ("time,from,to,from_farm,to_farm\n", "{t},{a},{b},{h},{h}"),
        ("household,source,target,time\n", "{h},{a},{b},{t}"),
        ("Team;From;To;Time\n", "{h};{a};{b};{t}"),
        ("", "{a},{b},{t},{h},{h}"),
    ],
)
def test_people_named_by_two_columns(write, header, row):
    path = write(households(header, row))
    with pytest.warns(vl.ReadingWarning) as caught:
        C(path)
    (message,) = [str(w.message) for w in caught if "name a person" in str(w.message)]
    joined, plain = re.findall("columns='(.*?)'", message)
    contacts = C(path, joined)
    assert counts(contacts) == (12, 30, 30) and contacts.graph.component_sizes() == [6, 6]
    assert contacts.labels[0] == "P 11" and counts(G(path, columns=joined)) == (12, 30)
    assert counts(C(path, plain)) == (6, 15, 30)


def test_a_question_about_the_nodes_offers_the_join(write):
    with pytest.raises(ValueError, match=re.escape("columns='0+1,2+3'")):
        C(write(households("", "{h},{a},{h},{b},{t}")))


def test_a_warning_about_the_nodes_offers_the_join(write):
    pairs = [f"N{a},S{h},N{b},S{h}" for h in range(4) for a, b in combinations(range(5), 2)]
    path = write("from_first,from_last,to_first,to_last\n" + "\n".join(pairs))
    with pytest.warns(vl.ReadingWarning, match=re.escape("columns='0+1,2+3'")):
        G(path, header=True)
    assert counts(G(path, header=True, columns="0+1,2+3")) == (20, 40)


@pytest.mark.parametrize(
    "columns",
    ["i i j j t", "h1 + m1  h2 + m2", [("h1", "m1"), (2, 3), "time"], {"i": "0+1", "j": [0, 3]}],
)
def test_spellings_of_a_join(write, columns):
    path = write(households("h1,m1,h2,m2,time\n", "{h},{a},{h},{b},{t}"))
    assert counts(C(path, columns)) == (12, 30, 30)


def test_joins_keep_people_apart_and_refuse_gaps(write):
    assert G(write("A B,C,A,B C\n"), columns="iijj", header=False).n_nodes == 2
    with pytest.raises(ValueError, match="line 2: an empty cell"):
        G(write("A,1,A,2\n,2,A,3\n"), columns="iijj")
    with pytest.raises(ValueError, match="as many columns"):
        G(write("A,1,2\nA,2,3\n"), columns="i i j")


RATINGS = "".join(f"{u} {i}\n" for u in range(1, 7) for i in range(1, 13) if (u + i) % 3)


@pytest.mark.parametrize(
    ("read", "text", "option", "expected"),
    [
        (C, "userId,movieId,time\n1,1,0\n2,1,5\n1,2,9\n", {"bipartite": True}, (4, 3, 3)),
        (G, "user,item\n1,2\n2,3\n", {"bipartite": False}, (3, 2)),
        (G, "customer_no,product_code\n1,2\n2,3\n", {"bipartite": True}, (4, 2)),
        (G, "from,to,layerID\na,b,1\nb,c,2\n", {"relation": 2}, (3, 1)),
        (G, "*Vertices 2\n1 1.2E+18\n*Edges\n1 2\n", {"literal_labels": True}, (2, 1)),
        (G, RATINGS, {"bipartite": True}, (18, 48)),
        (G, "i,j\n4.5E+17,4.61E+17\n4.5E+17,12\n", {"literal_labels": True}, (3, 2)),
        (G, "i;j\n4,5E+17;7\n7;12\n", {"literal_labels": True}, (3, 2)),
        (G, "i,j\n1.23457e+06,7\n7,12\n", {"literal_labels": True}, (3, 2)),
        (G, "a b 2\nb c 0\nc a 1\n", {"zero_weights": "drop"}, (3, 2)),
        (G, "a b 2\nb c 0\nc a 1\n", {"zero_weights": "keep"}, (3, 3)),
        (G, "from,to,friends\na,b,1\nb,c,0\nc,d,0\n", {"zero_weights": "drop"}, (4, 1)),
        (G, "*Vertices 3\n*Edges\n1 2 1\n2 3 0\n", {"zero_weights": "drop"}, (3, 1)),
        (C, "i,j,t,count\na,b,1,2\na,b,2,0\nb,c,3,1\n", {"zero_weights": "drop"}, (3, 2, 2)),
        (G, "from,to,relation\na,b,likes\nb,c,hates\n", {"relation": "hates"}, (3, 1)),
        (C, "i,j,t,layer\na,b,1,1\nb,c,2,2\nc,a,3,3\n", {"relation": [1, 3]}, (3, 2, 2)),
    ],
)
def test_a_warning_and_the_option_that_settles_it(write, read, text, option, expected):
    with pytest.warns(vl.ReadingWarning, match=f"{next(iter(option))}="):
        read(write(text))
    assert counts(read(write(text), **option)) == expected


def test_a_second_header_above_text_labels_gets_a_warning(write):
    with pytest.warns(vl.ReadingWarning, match="line 2.*second header.*skip=1 and header=True"):
        assert counts(G(path := write("from,to,weight\nwho,whom,calls\na,b,1\nb,c,2\n"))) == (3, 2)
    assert G(path, skip=1, header=True).labels == ["a", "b", "c"]
    path = write("from,to\nPerson 1,Person 2\nann,bo\nbo,cy\n")
    with pytest.warns(vl.ReadingWarning, match="header=True"):
        assert counts(G(path)) == (3, 2)
    assert counts(G(path, header=True)) == (5, 3)


def test_ids_that_lost_their_last_digits_get_a_warning():
    ids = [1234567890123456789, 1334567890123456781, 1434567890123456782]
    frame = pd.DataFrame({"source": ids, "target": np.roll(ids, 1)})
    assert counts(G(frame)) == (3, 3)
    for rounded in (frame.astype(float), frame // 10**4 * 10**4):
        with pytest.warns(vl.ReadingWarning, match="rounded"):
            G(rounded)


def test_one_number_in_two_spellings_is_one_person(write):
    path = write("from,to\n99999,1e+05\n100000,7.0\n7,99999\n")
    assert G(path).labels == ["7", "99999", "100000"]
    assert G(path, literal_labels=True).n_nodes == 5


@pytest.mark.parametrize(
    ("read", "text", "expected"),
    [
        (G, "user_id,friend_id\n1,2\n2,3\n3,1\n", (3, 3)),
        (G, "paper_id,cited_paper_id\n1,2\n2,3\n3,1\n", (3, 3)),
        (G, "user,page_owner\n1,2\n2,3\n3,1\n", (3, 3)),
        (G, "thread_starter_id,user_id\n1,2\n2,3\n3,1\n", (3, 3)),
        (G, "user,item\n1,101\n2,101\n", (3, 2)),
        (G, "from,to,weight\na,b,0\nb,a,2\n", (2, 1)),
        (G, "Source,Target,Id\na,b,0\nb,c,1\n", (3, 2)),
        (G, "a b 0\nb c 1\nc d 2\n", (4, 3)),
        (G, "who,pal,class1,class2\na,b,X,X\nb,c,X,Y\nc,d,Y,Y\nd,a,Y,X\n", (4, 4)),
        (G, "from,to,distance\na,b,0\nb,c,0\n", (3, 2)),
        (C, "t,i,j,class_i,class_j\n1,1,2,A,B\n2,2,3,B,B\n3,3,1,B,A\n", (3, 3, 3)),
        (C, "t,i,j,age_i,age_j\n1,1,2,30,30\n2,2,3,31,31\n3,3,1,32,32\n", (3, 3, 3)),
        (G, "from,to\nn1,n2\nn3,n4\nn4,n5\n", (5, 3)),
        (G, "from,to\nTeam A,Team B\nOslo,Rome\nRome,Bern\n", (5, 3)),
        (G, "from,to\nNode A,Node B\nNode C,Node D\nNode D,Node E\n", (5, 3)),
        (G, "from,to,weight\nid,id,calls\n1,2,3\n2,3,4\n", (3, 2)),
        (G, ",,Style\nVertex 1,Vertex 2,Colour\na,b,red\nb,c,red\n", (3, 2)),
        (C, "Who,Whom,When\nSender,Receiver,Time (s)\na,b,5\nb,c,9\n", (3, 2, 2)),
    ],
)
def test_files_that_need_no_option(write, read, text, expected):
    assert counts(read(write(text))) == expected


def test_a_direction_for_each_row(write):
    rows = "a,b,Directed,1\nb,c,Undirected,2\nc,d,undirected,3\nd,c,Undirected,5\n"
    path = write("Source,Target,Type,Weight\n" + rows)
    arrows = G(path, directed=True).to_networkx().edges(data="Weight")
    assert list(arrows) == [(*"ab", 1), (*"bc", 2), (*"cb", 2), (*"cd", 4), (*"dc", 4)]
    assert G(path, directed=True, columns="i j _ w").n_links == 4
    assert G(write("i,j,directed\na,b,TRUE\nb,c,FALSE\n"), directed=True).n_links == 3
    with pytest.warns(vl.ReadingWarning, match="'in' is not Directed"):
        G(write("i,j,direction\na,b,in\nb,c,out\n"), directed=True)
    with pytest.warns(vl.ReadingWarning, match="'Undir.' is not Directed"):
        G(write("i,j,Type\na,b,Undir.\nb,c,Undirected\nc,d,Undirected\n"), directed=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name,weight\na,1\nb,2\n", {}, "column 'weight' seems to hold no labels"),
        ("a,1.5\nb,2.5\n", {}, "2nd column seems to hold no labels"),
        ("from,to\n#a,#b\n", {}, "comments=''"),
        ("from,to\n#a,#b\nc,d\n", {}, "comments=''"),
        ("a b\n", {"relation": "likes"}, "names no relations"),
        ("i,j,relation\na,b,x\n", {"relation": "y"}, "no relation 'y', only 'x'"),
        ("a b\n", {"zero_weights": "drop"}, "no one column is the weight"),
        ("a b\n", {"zero_weights": True}, "zero_weights must be"),
        ("*Vertices 2\n*Edges\n1 2\n", {"bipartite": True}, "does not apply"),
    ],
)
def test_refusals(write, text, options, message):
    with pytest.raises(ValueError, match=message):
        G(write(text), **options)


def test_first_names_that_recur_with_other_surnames_get_a_warning(write):
    path = write(households("name,surname,pal_name,pal_surname,time\n", "N{a},{h},N{b},{h},{t}"))
    with pytest.warns(vl.ReadingWarning, match=re.escape("surname+name,pal_surname+pal_name")):
        C(path)
    assert counts(C(path, "surname+name,pal_surname+pal_name")) == (12, 30, 30)


@pytest.mark.parametrize("length", [0, 3, 40, np.inf])
def test_the_table_of_networkdynamic(write, length):
    header = '"","onset","terminus","tail","head","onset.censored","terminus.censored","duration"\n'
    spells = [(1, 0, 1, 2), (2, 0, 3, 1), (4, length, 2, 3), (6, length, 1, 2)]
    rows = [
        f'"{k}",{t},{t + span},{i},{j},{t == 1},FALSE,{span}\n'
        for k, (t, span, i, j) in enumerate(spells, 1)
    ]
    path = write(header + "".join(rows))
    contacts = C(path, directed=True)
    assert contacts.times.tolist() == [1, 2, 4, 6] and counts(G(path)) == (3, 3)
    assert contacts.graph.edges[contacts.link].tolist() == [[0, 1], [2, 0], [1, 2], [0, 1]]


def test_a_knowledge_graph_goes_from_head_to_tail(write):
    graph = G(write("head,tail\na,b\nb,c\n"), directed=True)
    assert graph.edges.tolist() == [[0, 1], [1, 2]]
