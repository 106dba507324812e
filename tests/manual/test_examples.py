"""Every page's examples run, in their order. The tutorial has a file of its own."""

import re

import pytest

import twin
from tests.manual.pages import DOCS, PAGES, blocks, prose, quoted, read
from tests.manual.reader import RUNNABLE, commands

WITH_EXAMPLES = [page for page in PAGES if any(block.language in RUNNABLE for block in blocks(page))]
TYPED = [words for page in PAGES for block in blocks(page) if block.language == "sh" for words in commands(block)]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    threads = {"processes": False, "n_workers": 1, "threads_per_worker": 1}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", dashboard_address=None, **threads) as started:
        yield started


@pytest.mark.parametrize(
    "page", [page for page in WITH_EXAMPLES if page.stem != "tutorial"], ids=lambda page: page.stem
)
def test_the_examples_of_a_page_run(page, reader, request):
    if any("--scheduler" in block.text for block in blocks(page)):
        reader.use_scheduler(request.getfixturevalue("cluster").scheduler_address)
    reader.follow(page)


def test_the_hand_written_plan_costs_what_the_page_says(reader):
    checked = twin.check("tiny", "today.json")
    assert (checked.plan.cost, checked.violations) == (200 + 60 + 2 * 20 * 1.5, ())
    assert f"for {checked.plan.cost:.0f} a day" in read(DOCS / "plan-format.md")
    outcome = twin.simulate("tiny", "today.json", causes="operations").outcome
    assert (outcome.cost.mean, outcome.on_time.mean) == (checked.plan.cost, 1)


def test_dask_accepts_its_commands_and_keeps_to_loopback():
    pytest.importorskip("distributed")
    from distributed.cli import dask_scheduler, dask_worker

    programs = {"scheduler": dask_scheduler.main, "worker": dask_worker.main}
    lines = [words[1:] for words in TYPED if words[0] == "dask"]
    assert [name for name, *_ in lines] == list(programs)
    for name, *arguments in lines:
        parsed = programs[name].make_context(name, arguments).params
        assert parsed["host"] == parsed["dashboard_address"].partition(":")[0] == "127.0.0.1"
        assert not any(word.startswith("-") for word in parsed["preload_argv"]), "Dask passes unknown flags on"


def test_every_file_that_the_manual_shows_is_read_by_a_command():
    typed = {part for words in TYPED for word in words for part in word.split("/")}
    shown = {block.title.split("/")[0] for page in PAGES for block in blocks(page) if block.title}
    assert shown <= typed


def test_the_text_names_every_file_that_it_shows():
    """GitHub does not show the title of a fence."""
    titled = [(page, block.title) for page in PAGES for block in blocks(page) if block.title]
    assert titled
    assert [title for page, title in titled if title not in quoted(prose(page))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_command_hides_where_it_would_not_be_run(page):
    unmarked = [block.text for block in blocks(page) if block.language not in RUNNABLE]
    indented = re.findall(r"\n\n {4}(twin [a-z].*)", read(page))
    assert [text for text in unmarked + indented if re.search(r"^twin [a-z]", text, re.MULTILINE)] == []
