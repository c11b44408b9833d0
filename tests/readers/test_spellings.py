"""Encodings, and labels that look the same."""

import unicodedata

import pytest

import voterlib as vl
from voterlib.readers.opinions import parse_initial

pytestmark = pytest.mark.filterwarnings("error")
G = vl.read_graph
GRAPHML = (
    '<?xml version="1.0" encoding="{}"?><graphml><graph><node id="{}"/><node id="b"/>'
    '<edge source="{}" target="b"/></graph></graphml>'
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_is_quiet(write, encoding):
    text = "from,to\nJosé,Вера\nВера,李\n"
    assert G(write(text.encode(encoding))).labels == ["José", "Вера", "李"]


@pytest.mark.parametrize("end", ["", "\n", "\n\x1a"])
def test_other_text_is_windows_1252_with_a_warning_if_labels_depend_on_it(write, end):
    path = write(f"from,to,time\nŒ,Ann,1\nAnn,José,2{end}".encode("cp1252"))
    for read in (G, vl.read_contacts):
        with pytest.warns(vl.ReadingWarning, match="'José', 'Œ'.*encoding='cp1252'"):
            assert read(path).labels == ["Ann", "José", "Œ"]
        assert read(path, encoding="cp1252").labels == ["Ann", "José", "Œ"]
    assert G(write(f"from,to,durée\na,b,1\nb,c,2{end}".encode("cp1252"))).n_links == 2


def test_one_person_in_two_encodings_gets_a_warning(write):
    with pytest.warns(vl.ReadingWarning, match="spelt in two ways"):
        G(write("from,to\nJosé,Ann\n".encode() + "José,Bo\n".encode("cp1252")))


def test_a_code_page_that_is_not_known_keeps_people_apart(write):
    path = write("from,to\nMüller,Mà\nMà,M\n".encode("cp850"))  # Latin-1 has a space for this à
    with pytest.warns(vl.ReadingWarning, match="encoding="):
        assert G(path).labels == ["M", "M\x81ller", "M…"]
    assert G(path, encoding="cp850").labels == ["M", "Mà", "Müller"]


@pytest.mark.parametrize(("encoding", "name"), [("iso-8859-2", "Łucja"), ("cp1251", "Вера")])
def test_an_xml_declaration_holds(write, encoding, name):
    assert G(write(GRAPHML.format(encoding, name, name).encode(encoding))).labels == ["b", name]


@pytest.mark.parametrize(
    "twin", ["Zoë\xa0Li", "Zoë\u202fLi", "Zoë  Li", unicodedata.normalize("NFD", "Zoë Li")]
)
def test_labels_that_look_the_same_are_one_node(write, twin):
    path = write(f"from,to\nZoë Li,Al\nAl,Ed\nEd,{twin}\n")
    assert G(path).labels == ["Al", "Ed", "Zoë Li"] and G(path).n_links == 3
    assert G(path, literal_labels=True).n_nodes == 4
    alone = G(write(f"from,to\nAl,Ed\nEd,{twin}\n"))
    assert alone.labels == ["Al", "Ed", twin]
    views = write("Al,0\nEd,0\nZoë Li,1\n", "views.csv")
    assert parse_initial(str(views), alone.labels, {})[0] == [0, 0, 1]
