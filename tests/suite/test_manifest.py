from pathlib import Path

import pytest

from voterlib.suite.manifest import MANIFEST, OutputFolder


def test_our_files_are_replaced_until_someone_edits_them(tmp_path):
    path = tmp_path / "figures" / "a.csv"
    OutputFolder(tmp_path).write("figures/a.csv", b"one")
    OutputFolder(tmp_path).write("figures/a.csv", b"two")
    assert path.read_bytes() == b"two"
    path.write_bytes(b"edited")
    with pytest.raises(FileExistsError, match="a.csv"):
        OutputFolder(tmp_path).write("figures/a.csv", b"three")
    assert path.read_bytes() == b"edited"


@pytest.mark.parametrize("make", [Path.touch, Path.mkdir, lambda path: path.symlink_to("nowhere")])
def test_whatever_else_has_the_name_is_refused(tmp_path, make):
    make(tmp_path / "index.html")
    with pytest.raises(FileExistsError, match="index.html"):
        OutputFolder(tmp_path).write("index.html", b"")


def test_a_strangers_file_with_the_manifests_name_is_left_alone(tmp_path):
    (tmp_path / MANIFEST).write_text("notes")
    with pytest.raises(FileExistsError, match="not a manifest"):
        OutputFolder(tmp_path)
    assert (tmp_path / MANIFEST).read_text() == "notes"


def test_a_write_that_fails_leaves_the_old_file_ours(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    folder = OutputFolder(tmp_path)
    folder.write("a", b"old")
    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(OSError, match="No space"):
        folder.write("a", b"new")
    assert (tmp_path / "a").read_bytes() == b"old" and folder.owns("a")
    assert sorted(path.name for path in tmp_path.iterdir()) == [MANIFEST, "a"]
