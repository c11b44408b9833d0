"""Compare the tables of a run with the published ones: how `make figures` ends."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from voterlib.suite.provenance import COLUMN_PREFIX

PUBLISHED = Path(__file__).resolve().parents[1] / "figures"
# The last bits of exp and log differ between machines, which moves a result by about 1e-12 of
# itself. Other random numbers would move it by far more.
TOLERANCE = 1e-9


def read(path: Path) -> pd.DataFrame:
    """Each cell as it is written, so that no reading can hide a difference."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def other_parameters(ours: pd.DataFrame, published: pd.DataFrame) -> list[str]:
    """The parameters that have another value in our table, or that it does not record."""
    names = [name for name in published if name.startswith(COLUMN_PREFIX)]
    return [
        name.removeprefix(COLUMN_PREFIX)
        for name in names
        if name not in ours or (len(ours) and not agree(ours[name][:1], published[name][:1]).all())
    ]


def agree(ours: pd.Series, published: pd.Series) -> np.ndarray:
    """For each cell, whether the texts are equal, or are numbers that differ only by rounding."""
    x, y = (pd.to_numeric(column, errors="coerce").to_numpy(float) for column in (ours, published))
    return (ours == published).to_numpy() | np.isclose(x, y, rtol=TOLERANCE, atol=1e-13)


def difference(ours: pd.DataFrame, published: pd.DataFrame) -> str:
    """How two tables differ, beyond rounding. The text is empty if they agree."""
    if list(ours) != list(published):
        return "its columns are not the published ones"
    if len(ours) != len(published):
        return f"it has {len(ours):,} rows, and the published one {len(published):,}"
    wrong = pd.DataFrame({name: ~agree(ours[name], published[name]) for name in ours})
    rows, columns = np.nonzero(wrong.to_numpy())
    if not len(rows):
        return ""
    row, column = rows[0], columns[0]
    return (
        f"{len(rows):,} of {wrong.size:,} cells; the first is {ours.columns[column]} in line "
        f"{row + 2}, with {ours.iat[row, column]!r} for the published "
        f"{published.iat[row, column]!r}"
    )


def compare(out: Path, published: Path = PUBLISHED) -> list[str]:
    """The lines that say how the tables in the output folder `out` compare."""
    identical, rounded, differing, other, absent = [], [], [], [], []
    for path in sorted(published.glob("*.csv")):
        own = out / "figures" / path.name
        if not own.is_file():
            absent.append(path.name)
            continue
        try:
            ours, theirs = read(own), read(path)
        except ValueError as error:
            differing.append(f"  {path.name} differs: it cannot be read ({str(error).strip()})")
            continue
        if names := other_parameters(ours, theirs):
            other.append(f"  {path.name} lacks the published values of: {', '.join(names)}")
        elif how := difference(ours, theirs):
            differing.append(f"  {path.name} differs: {how}")
        elif ours.equals(theirs):
            identical.append(path.name)
        else:
            rounded.append(path.name)

    agreeing = len(identical) + len(rounded)
    lines = []
    if compared := agreeing + len(differing):
        lines.append(
            f"{agreeing} of {compared} tables agree with the published ones: {len(identical)} in "
            f"every digit, and {len(rounded)} to within {TOLERANCE:g} of each number."
        )
    lines += differing
    if other:
        lines += [f"Not compared, since other parameters made them: {len(other)}.", *other]
    if absent:
        lines.append(f"Not compared, since {out} does not hold them: {len(absent)}.")
    return lines


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="DIR", help="the output folder of the run")
    print(*compare(parser.parse_args().out.expanduser()), sep="\n")
