from datetime import UTC, datetime

import pandas as pd
import pytest

import voterlib as vl

# Tiny files prove little, so many get a warning. test_right_or_told.py checks which.
pytestmark = pytest.mark.filterwarnings("ignore::voterlib.ReadingWarning")

ROWS = [(10, "1", "2"), (30, "2", "3"), (70, "1", "3")]
DATES = [datetime(2024, 3, day, hour, 5, tzinfo=UTC) for day, hour in ((2, 0), (3, 12), (14, 23))]


def rows(contacts):
    pairs = contacts.graph.edges[contacts.link]
    labels = contacts.labels
    return [(t, labels[i], labels[j]) for t, (i, j) in zip(contacts.times, pairs, strict=True)]


def table(form, header=""):
    return header + "".join(form.format(t=t, i=i, j=j) + "\n" for t, i, j in reversed(ROWS))


@pytest.mark.parametrize(
    ("form", "header"),
    [
        ("{i} {j} {t}", ""),
        ("{t} {i} {j}", ""),
        ("{t}\t{i}\t{j}\tMED\tADM", ""),
        ("{i} {j} 1 {t}", ""),
        ("{i} {j} {j}\t{t}", "% asym positive\n"),
        ("{j};{t},0;{i}", "Receiver;Time (s);Sender\n"),
        ("{i},{j},{t}", "wer,wen,Zeit\n"),
        ("{t},{i},{j}", "contact_time,id1,id2\n"),
        ("{t} {i} {j}", "# t i j\n"),
    ],
)
def test_layouts_are_recognised(write, form, header):
    contacts = vl.read_contacts(write(table(form, header)))
    assert rows(contacts) == ROWS
    assert "time: " in repr(contacts)


@pytest.mark.parametrize(
    "columns",
    [
        "t i j",
        "tij",
        "t,i,j",
        "t i j _",
        ("time", "source", "target", "group"),
        ("p", "q", "moment"),
        "P, Q, Moment",
        [1, 2, 0],
        "1,2,0",
        {"t": "moment", "i": 1, "j": "q"},
    ],
)
def test_spellings_of_columns(write, columns):
    path = write(table("{t},{i},{j},{j}", "moment,p,q,floor\n"))
    assert rows(vl.read_contacts(path, columns)) == ROWS


@pytest.mark.parametrize("columns", ["i i t", "i j w w t", [0, 0, 1], [0, 1, 7], ("a", "b", "c")])
def test_impossible_columns(write, columns):
    with pytest.raises(ValueError, match="columns="):
        vl.read_contacts(write(table("{i} {j} {t}")), columns)


@pytest.mark.parametrize("delimiter", [",", " "])
@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M",
        '"%d %b %Y %H:%M"',
        '"%B %d, %Y %I:%M %p"',
        "%Y%m%d%H%M%S",
        "%Y-%m-%d{0}%H:%M",
    ],
)
def test_dates_equal_unix_times(write, form, delimiter):
    lines = [delimiter.join(["a", "b", date.strftime(form.format(delimiter))]) for date in DATES]
    contacts = vl.read_contacts(write("\n".join(lines)))
    assert list(contacts.times) == [date.timestamp() for date in DATES]


def test_time_zones(write):
    path = write("a,b,2024-03-31T01:30+01:00\na,b,2024-03-31T03:30+02:00\n")
    assert list(vl.read_contacts(path).intervals()) == [3600]


def test_day_and_month(write):
    path = write("a,b,01/02/2024\na,b,01/03/2024\n")
    with pytest.raises(ValueError, match="line 1.*dayfirst="):
        vl.read_contacts(path)
    assert vl.read_contacts(path, dayfirst=True).resolution == 29 * 86400
    assert vl.read_contacts(path, dayfirst=False).resolution == 86400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n2 3 1\n3 1 2\n", "columns="),
        ("1 2 5 10\n2 3 6 20\n3 1 7 30\n", "columns="),
        ("Source,Target,Weight\na,b,1\nb,c,2\n", "columns="),
        ("i,j,sent_time,read_time\na,b,1,9\nb,c,7,5\nb,c,8,8\n", "columns="),
        ("1 2\n2 3\n", "no time"),
        ("a,b,13/01/2024\na,b,14/01/2024\na,b,01/15/2024\n", "line 3"),
        ("a,b,2024-02-28\na,b,2024-02-30\n", "line 2"),
        ("a,b,2024-02-28\na,b,2024-02-29\na,b,now\n", "line 3"),
        ("a,b,24-02-28\na,b,24-03-01\n", "dayfirst="),
        ("i,j,t\na,b,1\n\nb,c,\n", "line 4"),
        ("10 a b X Y\n20 b X Y\n30 a c X Y\n", "line 2"),
        ("10,a,b\n#N/A,b,c\n30,a,c\n", "line 2"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(ValueError, match=message):
        vl.read_contacts(write(text))


def test_repeats_loops_components_and_conversations(write):
    path = write("t i j\n0 a b\n0 b a\n20 a b\n80 a b\n0 b c\n5 z z\n40 x y\n")
    contacts = vl.read_contacts(path)
    assert (contacts.n_nodes, contacts.n_links, contacts.n_contacts) == (6, 3, 6)
    assert "Dropped 1 self-contacts" in repr(contacts)
    assert "Kept 1 rows that repeat" in repr(contacts)
    part = vl.read_contacts(path, largest_component=True, merge=True)
    assert rows(part) == [(0, "a", "b"), (0, "b", "c"), (80, "a", "b")]


def test_frames_with_dates_and_durations():
    frame = pd.DataFrame({"at": DATES, "p": [1, 2, 1], "q": [2, 3, 3]})
    assert list(vl.read_contacts(frame).times) == [date.timestamp() for date in DATES]
    frame["at"] = pd.to_timedelta([10, 30, 70], unit="s")
    assert rows(vl.read_contacts(frame)) == ROWS
