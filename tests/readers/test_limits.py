import gzip

import pandas as pd
import pytest

import voterlib as vl
from voterlib.inputs import memory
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


@pytest.mark.parametrize(
    "text",
    [
        "1000 2000\n" * 30_000,
        "%%MatrixMarket matrix coordinate pattern general\n2 2 30000\n" + "1 2\n" * 30_000,
        "*Vertices 2\n*Edges\n" + "1 2\n" * 30_000,
        "graph [ " + "node [ id 1 ] " * 20_000 + "]",
    ],
    ids=["table", "Matrix Market", "Pajek", "GML"],
)
def test_a_file_that_cannot_fit_is_refused_before_it_is_parsed(write, monkeypatch, text):
    monkeypatch.setattr(memory, "SMALL", 0)
    monkeypatch.setattr(memory, "available", lambda: 4e6)
    with pytest.raises(MemoryError, match="data.txt: reading it would take about .* is free"):
        vl.read_graph(write(text))


def test_memory_that_runs_out_unforeseen_is_named(write, monkeypatch):
    def run_out(*_):
        raise MemoryError

    monkeypatch.setattr("voterlib.readers.table._columns", run_out)
    with pytest.raises(MemoryError, match="data.txt: the memory ran out.*a part of it"):
        vl.read_contacts(write("1 2 3\n"))
