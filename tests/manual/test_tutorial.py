"""The tutorial's own commands, on the city's own files."""

import re
from pathlib import Path

import pandas as pd
import pytest

import twin
from tests.manual.pages import DOCS, read
from tests.manual.reader import copy
from tests.worlds import SHARED


@pytest.mark.skipif(not SHARED.exists(), reason="needs New York's files in ../shared")
def test_the_tutorial_builds_new_york_and_runs_it(reader):
    copy(SHARED / "data/new-york/trips", Path("trips"))
    reader.follow(DOCS / "tutorial.md")

    case = twin.load("new-york")
    assert (len(case.ids), case.demand.sum()) == (60, pytest.approx(20_000, rel=1e-4))
    assert "metro" in case.tables
    assert not set(case.named(["JFK Airport", "LaGuardia Airport"])) & set(case.candidates)

    coverage = re.search(r"range holds ([\d.]+)%", reader.said["validate"])[1]
    assert 85 <= float(coverage) <= 95
    assert f"**{coverage}%**" in read(DOCS / "imports.md")

    planned, simulated = (
        float(re.search(rf"^{row} +[\d,]+ +([\d,]+)", reader.said["run"], re.MULTILINE)[1].replace(",", ""))
        for row in ("Planned", "Simulated")
    )
    assert simulated > 2 * planned, "the page says that the miles more than double"
    assert len(pd.ExcelFile("new-york.xlsx", engine="openpyxl").sheet_names) > 1
