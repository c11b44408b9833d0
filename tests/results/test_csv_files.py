import pandas as pd

from voterlib.results.csv_files import write_csv


def test_a_formula_is_written_as_text(tmp_path):
    write_csv(pd.DataFrame({"=a": ["=1+1", " @x", "b"], "n": [-1, 2, 3]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=a,n\n'=1+1,-1\n' @x,2\nb,3\n"
