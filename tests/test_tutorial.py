"""The tutorial's own commands, on the city's own files."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.test_manual import ROOT, blocks
from tests.worlds import SHARED
from twin.cli import app

DATA = SHARED / "data"


def expanded(word):
    return sorted(map(str, Path().glob(word))) if "*" in word else [word]


@pytest.mark.skipif(not DATA.exists(), reason="needs New York's files in ../shared")
def test_the_tutorial_builds_new_york_and_runs_it(tmp_path, monkeypatch):
    shutil.copytree(DATA / "new-york/trips", tmp_path / "trips", copy_function=shutil.copyfile)
    for file in ("new-york/taxi_zones.geojson", "gtfs/new_york.zip"):
        shutil.copy(DATA / file, tmp_path)
    monkeypatch.chdir(tmp_path)

    said = {}
    for line in "".join(blocks(ROOT / "docs/tutorial.md", "sh")).splitlines():
        if "RUN" in line:
            line = line.replace("RUN", re.search(r"Stored as (\S+)\.", said["run"])[1])
        program, *words = (part for word in shlex.split(line) for part in expanded(word))
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert (program, result.exit_code) == ("twin", 0), result.output
        said[words[0]] = result.stdout

    case = twin.load("new-york")
    assert (len(case.ids), case.demand.sum()) == (60, pytest.approx(20_000, rel=1e-4))
    assert "metro" in case.tables
    assert not set(case.named(["JFK Airport", "LaGuardia Airport"])) & set(case.candidates)

    coverage = re.search(r"range holds ([\d.]+)%", said["validate"])[1]
    assert 85 <= float(coverage) <= 95
    assert f"**{coverage}%**" in (ROOT / "docs/taxi-trips.md").read_text(encoding="utf-8")

    planned, simulated = (
        float(re.search(rf"^{row} +[\d,]+ +([\d,]+)", said["run"], re.MULTILINE)[1].replace(",", ""))
        for row in ("Planned", "Simulated")
    )
    assert simulated > 2 * planned, "the page says that the miles more than double"
    assert len(pd.ExcelFile("new-york.xlsx", engine="openpyxl").sheet_names) > 1
