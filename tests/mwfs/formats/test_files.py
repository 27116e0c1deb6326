"""The atomic writer."""

import pytest

from mwfs.formats.decoding.files import write_whole


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    file = tmp_path / "new" / "a.txt"
    write_whole(file, b"old", parents=True)
    file.chmod(0o640)
    write_whole(file, "λ")
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == ("λ".encode(), 0o640)
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("follow", [True, False])
def test_a_symbolic_link_is_written_through_or_replaced(tmp_path, follow):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    link.symlink_to(real)
    write_whole(link, "new", follow_symlinks=follow)
    assert (link.read_text(), link.is_symlink()) == ("new", follow)
    assert real.read_text() == ("new" if follow else "old")


def test_a_failure_names_the_file_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(OSError, match=r"taken'$"):
        write_whole(tmp_path / "taken", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
