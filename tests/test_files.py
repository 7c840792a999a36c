import os
import subprocess
import sys

import pytest

from rubberfit import RubberfitError
from rubberfit._files import write_atomically


def test_text_is_utf8_and_no_draft_is_left(tmp_path):
    write_atomically(tmp_path / "a", "N/mm²\n")
    assert (tmp_path / "a").read_bytes() == b"N/mm\xc2\xb2\n"
    assert list(tmp_path.iterdir()) == [tmp_path / "a"]


def test_a_new_file_follows_the_umask_and_an_old_one_keeps_its_mode(tmp_path):
    usual, new = tmp_path / "usual", tmp_path / "new"
    usual.touch()
    write_atomically(new, b"1")
    assert new.stat().st_mode == usual.stat().st_mode
    new.chmod(0o600)
    write_atomically(new, b"2")
    assert new.stat().st_mode & 0o777 == 0o600


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "new"


def test_a_full_disk_loses_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RubberfitError, match="No space left"):
        write_atomically(tmp_path / "a", "new")
    assert (tmp_path / "a").read_text() == "old"
    assert list(tmp_path.iterdir()) == [tmp_path / "a"]


def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(tmp_path / "pipe", "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


def test_redirected_output_keeps_its_order(tmp_path):
    script = (
        "from rubberfit._files import write_atomically as w\n"
        "print('a'); w('/dev/stdout', 'b\\n'); print('c')"
    )
    with (tmp_path / "out").open("w") as out:
        subprocess.run([sys.executable, "-c", script], stdout=out, check=True)
    assert (tmp_path / "out").read_text() == "a\nb\nc\n"


@pytest.mark.parametrize(
    ("path", "cause"),
    [("missing/a", "Create its folder"), (".", "directory"), ("new/", "directory"), (3, "path")],
)
def test_bad_paths(path, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(RubberfitError, match=cause):
        write_atomically(path, "text")
    assert not list(tmp_path.iterdir())
