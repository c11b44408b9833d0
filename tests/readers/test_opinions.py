import pytest

from voterlib.readers.opinions import parse_initial

LABELS = ["007", "7", "#José"]


@pytest.mark.parametrize(
    "content",
    [
        "7,0\n#José,2\n007,1\n",
        "name;opinion\r\n7;0,0\r\n#José;2,0\r\n007;1,0\r\n".encode("cp1252"),
        "opinion\twho\nFALSE\t7\n2\t#José\nTRUE\t007\n".encode("utf-16"),
        "Who,Vote\nname,opinion\n7,0\n#José,2\n007,1\n",
        ",0\n7,0\n#José,2\n007,1\n",
        '"","id","vote"\n"1","7",0\n"2","#José",2\n"3","007",1\n',
        "7,0\n#Jose\u0301,2.000e+00\n007,1E+00\n",
        "age;Initial Opinion;id;town\n7;0;7;Rome\n40;2;#José;\n31;1;007;Oslo\n",
        ",age,opinion\n7,30,0\n#José,40,2\n007,31,1\n",
        "% a survey\n7 0\n#José 2\n007 1\n7 0\n",
    ],
)
def test_spellings_of_one_table(write, content):
    assert parse_initial(str(write(content)), LABELS, {})[0] == [1, 0, 2]


def test_labels_need_not_be_text_and_may_come_from_r(write):
    assert parse_initial(str(write("1e+05,1\n1,0\n")), [1, 100_000], {})[0] == [0, 1]


def test_people_named_by_two_columns(write):
    path = str(write("member,home,opinion\n1,B,2\n2,A,1\n1,A,0\n"))
    assert parse_initial(path, ["A 1", "A 2", "B 1"], {})[0] == [0, 1, 2]


def test_the_header_tells_opinions_from_labels_that_are_the_same_numbers(write):
    path = str(write("opinion,node\n1,0\n2,1\n0,2\n"))
    assert parse_initial(path, ["0", "1", "2"], {})[0] == [1, 2, 0]


def test_the_networks_code_page_holds(write):
    path = str(write("Вера,1\nАнна,0\n".encode("cp1251")))
    assert parse_initial(path, ["Анна", "Вера"], {"encoding": "cp1251"})[0] == [0, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,1\n", "no opinion for 'b'"),
        ("x,1\na,1\nb,0\n", "no node 'x'"),
        ("a,1\nB,0\n", "no opinion for 'b', and the network has no node 'B'"),
        ("a,yes\nb,no\n", "line 1: 'yes' is no opinion"),
        ("a,1\nb,0.5\n", "line 2: '0.5' is no opinion"),
        ("a,1\nb,0\na,0\n", "line 3 gives 'a' a second opinion"),
        ("a,1,5\nb,0,6\n", "3 column"),
        ("who,age,party\na,31,red\nb,40,blue\n", "names one column opinion"),
        ("who,spouse,opinion\na,b,1\nb,a,0\n", "both 'who' and 'spouse'"),
        ("a,1\nb,0\nc,1,2\n", "line 3: expected 2 fields"),
        ("who,opinion\n", "no opinion for 'a', 'b'"),
        ("", "no rows"),
    ],
)
def test_a_refusal_names_the_cause_and_no_option_of_the_network(write, content, message):
    with pytest.raises(ValueError, match=f"data.txt: .*{message}") as caught:
        parse_initial(str(write(content)), ["a", "b"], {})
    assert "=" not in str(caught.value)
