"""How `make figures` ends: rounding passes, and any other difference is named."""

import pytest

from tools.compare_tables import compare

TABLE = "series,value,low,parameter_alpha\nring,1.801,,3.5\nstar,2.5e-7,inf,3.5\n"


def compared(folder, ours):
    for place, text in (("published", TABLE), ("out/figures", ours)):
        (folder / place).mkdir(parents=True)
        (folder / place / "same.csv").write_text(TABLE)
        if text is not None:
            (folder / place / "fig4.csv").write_text(text)
    return "\n".join(compare(folder / "out", folder / "published"))


def test_the_last_digits_may_differ(tmp_path):
    said = compared(tmp_path, TABLE.replace("1.801", "1.801000000002"))
    assert said.startswith("2 of 2 tables agree") and "1 in every digit, and 1 to within" in said


@pytest.mark.parametrize(
    ("old", "new", "how"),
    [
        ("1.801", "1.80101", "value in line 2, with '1.80101' for the published '1.801'"),
        ("2.5e-7", "2.501e-7", "value in line 3"),
        ("1.801", "", "value in line 2"),
        ("inf", "1e300", "low in line 3"),
        ("star", "path", "series in line 3"),
        ("star,2.5e-7,inf,3.5\n", "", "it has 1 rows, and the published one 2"),
        ("low", "high", "columns"),
        (TABLE, "", "cannot be read"),
    ],
)
def test_a_difference_is_named(tmp_path, old, new, how):
    said = compared(tmp_path, TABLE.replace(old, new))
    assert said.startswith("1 of 2 tables agree") and "fig4.csv differs" in said and how in said


@pytest.mark.parametrize("ours", [TABLE.replace("3.5", "4"), "series,value,low\nring,1.801,\n"])
def test_a_table_with_other_parameters_is_not_judged(tmp_path, ours):
    said = compared(tmp_path, ours)
    assert said.startswith("1 of 1 tables agree")
    assert "fig4.csv lacks the published values of: alpha" in said


def test_a_missing_table_is_counted(tmp_path):
    assert compared(tmp_path, None).endswith("does not hold them: 1.")
