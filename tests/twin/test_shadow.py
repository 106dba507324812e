import subprocess
import sys

import pytest


def import_twin_from(folder):
    return subprocess.run([sys.executable, "-c", "import twin"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "culprit"),
    [("models.py", "models.py"), ("sim/__init__.py", "sim"), ("dashboard.py", "dashboard.py")],
)
def test_a_users_file_in_the_way_is_named_and_not_run(tmp_path, file, culprit):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit(0)")
    assert f"ImportError: {tmp_path / culprit} hides" in import_twin_from(tmp_path).stderr


def test_a_plain_folder_of_the_same_name_hides_nothing(tmp_path):
    (tmp_path / "models").mkdir()
    assert import_twin_from(tmp_path).returncode == 0
