import gzip

import pandas as pd
import pytest

import voterlib as vl
from voterlib.readers import source


@pytest.mark.parametrize("size", ["20000000 20000000 1", "9 9 99999999999", "5000 5000"])
def test_matrix_market_promises(write, size):
    with pytest.raises(ValueError, match="too large: the header promises"):
        vl.read_graph(write(f"%%MatrixMarket matrix coordinate pattern general\n{size}\n1 2\n"))


def test_gzip_promise(write):
    packed = gzip.compress(b"1 2\n" * 500_000, compresslevel=0)
    with pytest.raises(ValueError, match="too large.*promises 2,000,000,000 bytes"):
        vl.read_graph(write(packed[:-4] + (2 * 10**9).to_bytes(4, "little")))


def test_gzip_that_holds_more_rows_than_it_promises(write):
    with pytest.raises(ValueError, match="too large.*limit is 10,000,000"):
        vl.read_contacts(write(gzip.compress(b"1 2 3\n" * 100_000) * 500))


def test_long_line(write):
    with pytest.raises(ValueError, match="too large: line 2"):
        vl.read_graph(write("1,2\n" + "1," * 60_000))


@pytest.mark.parametrize(
    ("limit", "text"),
    [
        ("MAX_BYTES", "1 2\n2 3\n"),
        ("MAX_CELLS", "1 2\n2 3\n"),
        ("MAX_MARKUP_BYTES", "graph [ node [ id 1 ] ]"),
        ("MAX_MARKUP_BYTES", "<graphml></graphml>"),
    ],
)
def test_other_limits(write, monkeypatch, limit, text):
    monkeypatch.setattr(source, limit, 3)
    with pytest.raises(ValueError, match="too large"):
        vl.read_graph(write(text))


def test_frame_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 1)
    with pytest.raises(ValueError, match="too large"):
        vl.read_graph(pd.DataFrame([[1, 2], [2, 3]]))
