import shutil
from pathlib import Path

import pytest

from models.errors import InputError
from twin.files.cases import read_case

EXAMPLE = Path(__file__).parents[2] / "cases" / "metro-taxi"


@pytest.fixture
def folder(tmp_path):
    """Three zones on a 3-4-5 triangle, under the example's settings."""
    folder = tmp_path / "case"
    folder.mkdir()
    shutil.copy(EXAMPLE / "case.toml", folder)
    (folder / "nodes.csv").write_text("id,x,y,hub\nZ1,0,0,yes\nZ13,3,0,yes\n007,3,4,yes\n")
    (folder / "demand.csv").write_text("origin,destination,quantity\nZ1,Z13,10\n007,Z1,2.5\n")
    (folder / "taxi_trips.csv").write_text("origin,destination,trips\nZ1,Z13,4\n")
    return folder


@pytest.fixture
def refusal(folder):
    """The problems that reading the folder raises."""

    def problems(overrides=None):
        with pytest.raises(InputError) as raised:
            read_case(folder, overrides or {})
        return raised.value.problems

    return problems
