import os
from pathlib import Path

import pytest

from models.errors import InputError
from twin.files.atomic import new_folder, write_text


def test_a_file_gets_ordinary_permissions_and_no_litter(tmp_path):
    ours, ordinary = tmp_path / "ours", tmp_path / "ordinary"
    write_text(ours, "old")
    write_text(ours, "né")
    ordinary.touch()
    assert ours.read_bytes() == "né".encode()
    assert ours.stat().st_mode == ordinary.stat().st_mode
    assert set(tmp_path.iterdir()) == {ours, ordinary}


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_text(tmp_path / "file", "old")
    with pytest.raises(UnicodeEncodeError):
        write_text(tmp_path / "file", "\ud800")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent/new", "there is no folder"), (".", "it is a folder"), ("file/new", "cannot be written")],
)
def test_a_target_that_cannot_be_written_is_an_input_error(tmp_path, name, message):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=message):
        write_text(tmp_path / name, "")


def test_a_read_only_file_is_not_replaced(tmp_path):
    (file := tmp_path / "file").touch(0o444)
    if os.access(file, os.W_OK):
        pytest.skip("this user may write any file")
    with pytest.raises(InputError, match="read-only"):
        write_text(file, "")


def test_a_folder_appears_only_when_it_is_complete(tmp_path):
    target = tmp_path / "runs" / "first"
    with new_folder(target) as draft:
        (draft / "file").touch()
        assert not target.exists()
    assert (target / "file").exists()
    with pytest.raises(InputError, match="already exists"), new_folder(target):
        pass


def test_an_interrupted_folder_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), new_folder(tmp_path / "run") as draft:
        (draft / "file").touch()
        raise KeyboardInterrupt
    assert not any(tmp_path.iterdir())


def test_the_current_folder_is_filled_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with new_folder(".") as draft:
        (draft / "file").touch()
    assert [path.name for path in Path().iterdir()] == ["file"]


def test_a_folder_that_was_filled_meanwhile_is_left_alone(tmp_path):
    with pytest.raises(InputError, match="already exists"), new_folder(tmp_path) as draft:
        (draft / "file").write_text("ours")
        (tmp_path / "file").write_text("theirs")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]
