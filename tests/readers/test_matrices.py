"""Telling the labels of a matrix from its first row of weights."""

import numpy as np
import pandas as pd
import pytest

import voterlib as vl

pytestmark = pytest.mark.filterwarnings("error")


def symmetric(values):
    upper = np.triu(values, 1)
    return upper + upper.T


def text_of(matrix):
    return "".join(" ".join(f"{value:g}" for value in row) + "\n" for row in matrix)


@pytest.mark.parametrize("size", [3, 4, 5, 12])
@pytest.mark.parametrize("diagonal", [0, 1, np.nan])
def test_random_weights_keep_the_first_node(write, size, diagonal):
    matrix = symmetric(np.random.default_rng(size).random((size, size)))
    np.fill_diagonal(matrix, diagonal)
    np.savetxt(path := write(""), matrix)
    frame = pd.DataFrame(matrix)
    for text in (path.read_text(), frame.to_csv(header=False, index=False), frame.to_csv()):
        weights = vl.read_graph(write(text)).attributes["weight"]
        assert weights.tolist() == matrix[np.triu_indices(size, 1)].tolist()


def test_rounding_may_spoil_the_symmetry(write):
    matrix = symmetric(np.random.default_rng(1).random((4, 4))) + np.eye(4)
    matrix[2, 3] = np.nextafter(matrix[2, 3], 1)
    np.savetxt(path := write(""), matrix)
    assert vl.read_graph(path).n_links == 6


def test_whole_weights_keep_the_first_node(write):
    matrix = symmetric(np.random.default_rng(1).permutation(36).reshape(6, 6) + 1)
    assert vl.read_graph(write(text_of(matrix))).n_links == 15


@pytest.mark.parametrize(
    ("first_row", "weight", "n_nodes"),
    [([3, 4, 8], 6, 4), ([1, 2, 3, 4, 5], 6, 5), ([3, 1, 2], 1, 3), ([90, 20, 70], 6, 4)],
)
def test_a_first_row_that_may_be_labels_gets_a_warning(write, first_row, weight, n_nodes):
    matrix = symmetric(np.full((len(first_row) + 1,) * 2, weight))
    matrix[0, 1:] = matrix[1:, 0] = first_row
    path = write(text_of(matrix))
    with pytest.warns(vl.ReadingWarning, match="header=True.*header=False"):
        assert vl.read_graph(path).n_nodes == n_nodes
    assert vl.read_graph(path, header=False).n_nodes == len(matrix)
    assert vl.read_graph(path, header=True).labels == [str(k) for k in sorted(first_row)]


@pytest.mark.parametrize(
    "text",
    [
        "n/a,7,2,4\n7,0,5,6\n2,5,0,3\n4,6,3,0\n",
        ",7.5,2,4\n7.5,0,5,6\n2,5,0,3\n4,6,3,0\n",
        ",1,2,3\n1.0,0,5,6\n2,5,0,3\n3,6,3,0\n",
    ],
)
def test_a_corner_that_does_not_fit_its_row_gets_a_warning(write, text):
    with pytest.warns(vl.ReadingWarning, match="If they are labels"):
        vl.read_graph(write(text))


def test_a_matrix_of_true_and_false(write):
    frame = pd.DataFrame(np.eye(4, k=1) + np.eye(4, k=-1) > 0, [*"abcd"], [*"abcd"])
    for source in (frame, write(frame.to_csv())):
        assert vl.read_graph(source).edges.tolist() == [[0, 1], [1, 2], [2, 3]]


def test_a_header_without_its_matrix(write):
    for header in (",ann,bo,cy\n", ",0,1,2\n"):
        with pytest.raises(ValueError, match="no rows below the header"):
            vl.read_graph(write(header))
    for header in ("ann,bo,cy\n", "who,ann,bo,cy\n", ",ann,bo\n"):
        with pytest.warns(vl.ReadingWarning, match="the only row.*header=False"):
            vl.read_graph(write(header))
        assert vl.read_graph(write(header), header=False).n_links == 1


@pytest.mark.parametrize(
    ("text", "n_nodes"),
    [
        ("0,412,130,275\n412,0,300,180\n130,300,0,520\n275,180,520,0\n", 4),
        ("0,1,2,3\n1,0,4,7\n2,4,0,6\n3,7,6,0\n", 3),
        ("0,0,1,2\n0,0,4,7\n1,4,0,6\n2,7,6,0\n", 3),
        (",40,90,150\n40,,50,110\n90,50,,60\n150,110,60,\n", 3),
    ],
)
def test_a_corner_that_fits_the_diagonal_may_still_head_labels(write, text, n_nodes):
    with pytest.warns(vl.ReadingWarning, match="header=True.*header=False"):
        assert vl.read_graph(write(text)).n_nodes == n_nodes
    assert vl.read_graph(write(text), header=True).n_nodes == 3
    assert vl.read_graph(write(text), header=False).n_nodes == 4


def test_long_whole_weights_are_no_ids(write):
    matrix = symmetric(np.random.default_rng(1).integers(100, 1000, (8, 8)))
    assert vl.read_graph(write(text_of(matrix))).n_links == 28
