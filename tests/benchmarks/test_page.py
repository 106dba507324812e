import importlib

import pytest

from benchmarks import cluster, page
from benchmarks.__main__ import PAGE, SECTIONS
from benchmarks.large_city import large_city
from benchmarks.markdown import table
from twin import plan, save_plan
from twin.files.cases import write_case


def test_renewing_a_section_keeps_the_others_and_their_order():
    titles = ["First", "Second", "Third"]
    before = page.renewed("", titles, {"Third": "## Third\n\n### Part\n\nold", "First": "## First\n\nold"})
    after = page.renewed(before, titles, {"Second": "## Second\n\nnew", "First": "## First\n\nnew"})
    assert after == f"{page.HEAD}\n\n## First\n\nnew\n\n## Second\n\nnew\n\n## Third\n\n### Part\n\nold\n"


def test_a_section_wraps_its_prose_but_not_its_tables():
    rows = table(["name", "seconds"], [["word " * 40, "1.5"]])
    written = page.section("Title", f"{'prose ' * 50}\n\n{rows}")
    assert rows in written
    assert rows.splitlines()[1] == "|---|--:|"
    assert max(len(line) for line in written.splitlines() if "prose" in line) <= page.WIDTH


def test_the_manuals_page_is_what_the_command_writes():
    titles = [importlib.import_module(f"benchmarks.{name}").TITLE for name in SECTIONS]
    written = PAGE.read_text(encoding="utf-8")
    assert [line[3:] for line in written.splitlines() if line.startswith("## ")] == titles
    assert page.renewed(written, titles, {}) == written


def test_the_slower_of_workers_and_client_sets_a_clusters_pace():
    parts = cluster.Parts(5, 2, replicating=20, receiving=0.06, summing=1, subject_mb=25, result_mb=5, journal_mb=1)
    assert parts.starting(100) == pytest.approx(5 + 20 + 2)
    assert parts.running(10_000, 100) == pytest.approx(100 * 20)
    assert parts.running(10_000, 1_000) == pytest.approx(10_000 * (0.04 + 0.06))


def test_the_parts_of_a_replication_are_those_of_the_real_workers(tmp_path):
    write_case(city := large_city(12, 4, 500), tmp_path / "case")
    save_plan(plan(city, method="exact"), tmp_path / "plan.json")
    parts = cluster.timed_parts(tmp_path / "case", tmp_path / "plan.json")
    assert 0 < parts.journal_mb < parts.result_mb
    assert "10,000 replications on 100 Dask workers" in cluster.on_paper(parts, 1.0)
