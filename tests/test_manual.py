"""The manual's examples run, and its reference leaves nothing out."""

import re
from pathlib import Path

import pytest

import twin
from models import plan
from models.schema import Record
from tests.worlds import outcome, world

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for example in blocks(page, "python"):
        exec(example, {})
    assert capsys.readouterr().out


def test_the_hand_written_plan_costs_what_it_says(tmp_path):
    (path := tmp_path / "plan.json").write_text(blocks(ROOT / "docs/plan-format.md", "json")[0])
    case = world({"A": 0, "B": 5, "C": 15}, {"AC": 50, "BC": 30})
    checked = twin.check(case, path)
    assert (checked.plan.cost, checked.violations) == (200 + 60 + 2 * 20 * 1.5, ())
    result = outcome(case, path)
    assert (result.cost.mean, result.on_time.mean) == (checked.plan.cost, 1)


def test_every_key_of_a_plan_is_documented():
    page = (ROOT / "docs/plan-format.md").read_text(encoding="utf-8")
    records = [kind for kind in vars(plan).values() if isinstance(kind, type) and issubclass(kind, Record)]
    assert [key for record in records for key in record.model_fields if f"`{key}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
