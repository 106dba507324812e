"""The manual leaves nothing out, and names nothing that is not there."""

import json
import re

import pytest
import typer

from models import plan
from models.schema import Record
from models.settings import Disruption, Settings
from tests.manual.pages import DOCS, PAGES, ROOT, anchors, links, prose, quoted, read, rows, section
from twin.cli import app

COMMANDS_PAGE = DOCS / "commands.md"
SOURCE = ("models", "sim", "twin", "dashboard", "benchmarks")


def fields(*records, prefix=""):
    return [(prefix + name, field) for record in records for name, field in record.model_fields.items()]


def settings():
    for name, field in fields(Settings):
        table = getattr(field.annotation, "__bound__", field.annotation)
        yield from fields(table, prefix=f"{name}.") if hasattr(table, "model_fields") else [(name, field)]


KEYS = [
    ("case-format.md", "case.toml", list(settings())),
    ("case-format.md", "Disruptions", fields(Disruption)),
    ("plan-format.md", "Top level", fields(plan.Plan)),
    ("plan-format.md", "vehicles", fields(plan.Vehicle)),
    ("plan-format.md", "facilities", fields(plan.Facility)),
    ("plan-format.md", "fleets", fields(plan.Fleet)),
    ("plan-format.md", "services", fields(plan.Service)),
    ("plan-format.md", "Prices", fields(plan.Charge, plan.Fee)),
    (
        "plan-format.md",
        "Departures",
        fields(plan.WhenFull, plan.WhenComplete, plan.Timetable, plan.Passing, plan.OnDemand),
    ),
    ("plan-format.md", "routings", fields(plan.Routing, plan.Chain)),
    ("plan-format.md", "dispatch", fields(plan.Dispatch)),
]
WRITTEN_FOR_YOU = {"kind", "stopped", "seconds", "cost", "vmt"}
"""The schema has a default for these, but it is of no use to a reader."""
REQUIRED_IN_A_FILE = {("plan-format.md", "format")}


@pytest.mark.parametrize(("page", "heading", "keys"), KEYS, ids=[heading for _, heading, _ in KEYS])
def test_every_key_has_its_unit_and_its_true_default(page, heading, keys):
    table = {key: more for first, *more in rows(section(DOCS / page, heading)) for key in quoted(first)}
    assert set(table) == {key for key, _ in keys}
    for key, field in keys:
        unit, default, meaning = table[key]
        assert all((unit, default, meaning)), key
        if field.is_required() or (page, key) in REQUIRED_IN_A_FILE:
            assert "required" in default, key
        elif isinstance(field.default, str | int | float) and key not in WRITTEN_FOR_YOU:
            assert json.loads(quoted(default)[0]) == field.default, key


def test_every_part_of_a_plan_has_a_table():
    records = [kind for kind in vars(plan).values() if isinstance(kind, type) and issubclass(kind, Record)]
    tabled = {id(field) for _, _, keys in KEYS for _, field in keys}
    assert [key for key, field in fields(*records) if id(field) not in tabled] == []


def flags(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def real_flags():
    """By command; each kind of import counts as one."""
    commands = dict(typer.main.get_command(app).commands)
    commands |= commands.pop("import").commands
    return {
        name: flags(" ".join(flag for option in command.params for flag in option.opts + option.secondary_opts))
        for name, command in commands.items()
    }


def test_every_command_is_listed_and_no_other():
    commands = typer.main.get_command(app).commands
    listed = [usage for first, _ in rows(prose(COMMANDS_PAGE).split("\n## ")[0]) for usage in quoted(first)]
    assert {usage.split()[1] for usage in listed} == set(commands)
    kinds = [kind for first, *_ in rows(prose(DOCS / "imports.md").split("\n## ")[0]) for kind in quoted(first)]
    assert set(kinds) == set(commands["import"].commands)


def test_every_flag_is_listed_for_its_command_and_no_other():
    real = real_flags()
    shared = {flag for first, *_ in rows(section(COMMANDS_PAGE, "Shared options")) for flag in flags(first)}
    assert shared <= set().union(*real.values())

    own, names = {name: set() for name in real}, []
    for heading in ("Options of single commands", "Import options"):
        for first, options, _ in rows(section(COMMANDS_PAGE, heading)):
            for name in (names := quoted(first) or names):
                own[name] |= flags(options)
    assert own == {name: its - (shared - own[name]) for name, its in real.items()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_and_flags_in_the_text_exist(page):
    real = real_flags()
    benchmarks = (flags(read(file)) for file in (ROOT / "benchmarks").rglob("*.py"))
    known = {"--help", "--version"}.union(*real.values(), *benchmarks)
    for span in quoted(prose(page)):
        if usage := re.match(r"twin (?:import )?([a-z][a-z-]*)", span):
            assert flags(span) - {"--help"} <= (known if usage[1] == "import" else real[usage[1]]), span
        elif span.startswith("--"):
            assert flags(span) <= known, span


def leads_somewhere(target, page):
    path, _, anchor = target.partition("#")
    page = page.parent / path if path else page
    return page.exists() and (not anchor or anchor in anchors(page))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_their_anchors_lead_somewhere(page):
    assert [target for target in links(page) if not leads_somewhere(target, page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_scripts_and_tests_that_a_page_names_exist(page):
    named = re.findall(r"(?<![\w/])(?:benchmarks|tests)/[\w/-]+(?:\.py)?", read(page))
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_links_to_every_page():
    readme, *pages = PAGES
    assert set(pages) <= {ROOT / target.partition("#")[0] for target in links(readme)}


def test_pages_that_the_source_names_exist():
    files = [*ROOT.glob("*.py"), *(file for package in SOURCE for file in (ROOT / package).rglob("*.py"))]
    named = {target for file in files for target in re.findall(r"docs/[\w/-]+\.md(?:#[\w-]+)?", read(file))}
    assert [target for target in named if not leads_somewhere(target, ROOT / "README.md")] == []
