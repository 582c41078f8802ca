import os
import stat

import pytest

from mlc.base import cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "mlc"


def offer(content, name="entry", package="mlc.middle"):
    """Gives back that content, unless an earlier one is read."""
    return cache.cached(name, (package,), lambda: content)


def test_it_is_private_whatever_the_umask(folder):
    usual = os.umask(0)
    try:
        assert [offer(b"first"), offer(b"second")] == [b"first", b"first"]
    finally:
        os.umask(usual)
    assert [stat.S_IMODE(each.stat().st_mode) for each in (folder.parent, folder, *folder.iterdir())] == [
        0o700,
        0o700,
        0o600,
    ]


@pytest.mark.parametrize("mode", [0o770, 0o707])
def test_a_folder_that_others_can_write_gets_a_private_one_inside(mode, folder):
    offer(b"first")
    folder.chmod(mode)
    assert [offer(b"second"), offer(b"third")] == [b"second", b"second"]
    assert stat.S_IMODE(folder.stat().st_mode) == mode


def test_another_users_folder_is_neither_read_nor_written(folder, monkeypatch):
    offer(b"first")
    [entry] = folder.iterdir()
    before, other = entry.read_bytes(), os.geteuid() + 1
    monkeypatch.setattr(os, "geteuid", lambda: other)
    assert [offer(b"second"), offer(b"third")] == [b"second", b"third"]
    assert [each.read_bytes() for each in folder.iterdir()] == [before]


@pytest.mark.parametrize("change", [lambda path: path.chmod(0o666), lambda path: (path.unlink(), os.mkfifo(path))])
def test_an_entry_that_is_open_to_others_or_no_file_is_rebuilt(change, folder):
    offer(b"first")
    change(*folder.iterdir())
    assert [offer(b"second"), offer(b"third")] == [b"second", b"second"]


def test_one_entry_cannot_stand_for_another(folder):
    offer(b"first", "one"), offer(b"second", "two")
    one, two = sorted(folder.iterdir())
    one.replace(two)
    assert offer(b"third", "two") == b"third"


def test_the_folder_may_be_a_link(folder, tmp_path):
    (tmp_path / "elsewhere").mkdir(0o700)
    folder.parent.mkdir()
    folder.symlink_to(tmp_path / "elsewhere")
    assert [offer(b"first"), offer(b"second")] == [b"first", b"first"]


def test_any_file_of_a_package_makes_it_stale(folder, tmp_path, monkeypatch):
    inner = tmp_path / "stage" / "deep" / "deeper"
    inner.mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path)

    def is_stale_after(change):
        before = offer(os.urandom(8), package="stage")
        change()
        cache._fingerprint.cache_clear()
        return offer(os.urandom(8), package="stage") != before

    assert is_stale_after(lambda: (inner / "table.txt").write_text("1"))
    assert is_stale_after(lambda: (inner / "table.txt").write_text("2"))
    assert is_stale_after(lambda: (inner / "table.txt").rename(inner / "other.txt"))
    assert not is_stale_after(lambda: (inner / ".swap").write_text("an editor's"))
