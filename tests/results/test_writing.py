import os

import pytest

from boxslice.errors import InputError
from boxslice.results.writing import check_writable, written_whole


@pytest.mark.parametrize("failure", [KeyboardInterrupt, ZeroDivisionError])
def test_an_unfinished_write_leaves_the_old_file(tmp_path, failure):
    (path := tmp_path / "fit.json").write_text("old")
    with pytest.raises(failure), written_whole(path, "--save") as stream:
        stream.write(b"half")
        raise failure
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_a_file_keeps_its_links_and_its_mode(tmp_path):
    (path := tmp_path / "fit.json").write_text("old")
    path.chmod(0o600)
    (link := tmp_path / "latest.json").symlink_to(path)
    with written_whole(link, "--save") as stream:
        stream.write(b"new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["", "folder", "pipe", "loop", "missing/fit.json", "new/", "x" * 300])
def test_only_a_plain_file_is_written(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    os.mkdir("folder")
    os.mkfifo("pipe")
    os.symlink("loop", "loop")
    with pytest.raises(InputError, match="--save"):
        check_writable(name, "--save")
    assert sorted(os.listdir()) == ["folder", "loop", "pipe"]
