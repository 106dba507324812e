"""The controls, and their problems in the form's own words."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

from dash import dcc, html

from dashboard.pages.cards import problem_list
from dashboard.pages.knobs import MAIN, UNCERTAINTY, Knob, knobs_of
from dashboard.pages.what_if.question import MOST_REPLICATIONS, MOST_SECONDS, USUAL_SECONDS
from dashboard.text import capital
from twin.results import Simulation

CHOICES = {"true": "Yes", "false": "No"}


def controls_of(stored: Simulation) -> list[Knob]:
    """The case's settings, and how hard to work."""
    count = str(min(stored.replications, MOST_REPLICATIONS))
    more, limit = "More of them narrow the intervals.", "Then a re-plan takes its best so far."
    return [
        *knobs_of(stored.case),
        Knob("replications", "Replications", "Effort", count, more, "", f"from 1 to {MOST_REPLICATIONS}"),
        Knob("time-limit", "Time limit", "Effort", str(USUAL_SECONDS), limit, "s", f"from 1 to {MOST_SECONDS}"),
    ]


def form(knobs: Sequence[Knob], typed: Mapping[str, str], problems: Sequence[str]) -> html.Section:
    numbered = groupby(enumerate(knobs), lambda pair: pair[1].group)
    groups = [_group(title, list(its), typed) for title, its in numbered]
    buttons = [
        html.Button("Re-simulate this plan", id="what-if-simulate", className="primary"),
        html.Button("Re-plan", id="what-if-replan"),
        html.Button("Reset all", id="what-if-reset", className="quiet", disabled=True),
    ]
    listed = problem_list(problems, id="what-if-problems")
    content = [html.Div(groups, className="knobs"), listed, html.Div(buttons, className="toolbar")]
    return html.Section(content, id="what-if-form", className="card", **_marks(aria_label="Changes"))


def reworded(problems: Iterable[str], knobs: Sequence[Knob]) -> tuple[list[str], list[str]]:
    """The problems with a control's name in place of its option, and the keys of the controls at fault."""
    lines, keys = [], []
    for problem in problems:
        options = ((knob, option) for knob in knobs for option in (f"--set {knob.key}=", f"--{knob.key} "))
        if knob := next((knob for knob, option in options if problem.startswith(option)), None):
            keys.append(knob.key)
            problem = f"{full_title(knob)}: {problem.partition(': ')[2]}"
        lines.append(problem)
    return lines, keys


def full_title(knob: Knob) -> str:
    """A title that stands without its group."""
    record = knob.key.partition(".")[0].replace("_", " ")
    needs_group = knob.group.lower() == record != knob.title.lower() and knob.group != UNCERTAINTY
    return f"{knob.group}, {knob.title[0].lower()}{knob.title[1:]}" if needs_group else knob.title


def _group(title: str, knobs: list[tuple[int, Knob]], typed: Mapping[str, str]) -> html.Details:
    rows = [_row(number, knob, typed.get(knob.key, knob.stored)) for number, knob in knobs]
    opened = title in (MAIN, UNCERTAINTY) or any(knob.key in typed for _, knob in knobs)
    return html.Details([html.Summary(title), *rows], open=opened)


def _row(number: int, knob: Knob, value: str) -> html.Div:
    """Controls go by number, since a key may hold a name from the case."""
    name = {"what-if": "value", "number": number}
    control: Any
    if knob.choices:
        options: Any = [{"label": CHOICES.get(its, capital(its)), "value": its} for its in knob.choices]
        control = dcc.RadioItems(options, value, id=name, className="segmented")
    else:
        control = dcc.Input(value, id=name, type="text", placeholder=knob.stored, autoComplete="off", spellCheck=False)
    title = html.Span([knob.title, " ", html.Span(knob.unit, className="note")], className="name")
    # A label names the one control inside it; a choice has several, each with a label of its own.
    labelled = (
        html.Div([title, control], className="control", role="group", **_marks(aria_label=knob.title))
        if knob.choices
        else html.Label([title, control], className="control")
    )
    was = "" if knob.long else f"Was {CHOICES.get(knob.stored, knob.stored) or 'not set'}. "
    reset = html.Button(f"{was}Reset", id={"what-if": "reset", "number": number}, className="quiet reset")
    bounds = f" {capital(knob.bounds)}." if "to" in knob.bounds else ""
    return html.Div(
        [labelled, html.P(knob.help + bounds, className="note"), reset],
        className="knob long" if knob.long else "knob",
        title=f"{knob.key} {knob.bounds}".strip(),
        **_marks(data_key=knob.key),
    )


def _marks(**attributes: str) -> dict[str, Any]:
    return {name.replace("_", "-"): value for name, value in attributes.items()}
