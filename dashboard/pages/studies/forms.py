"""The four forms. Each starts from what suits the run, unless the address says otherwise."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from dashboard.pages.cards import card
from dashboard.pages.studies.keys import about, keys_of, suggested
from dashboard.pages.studies.orders import Filled, baselines_of, order_of
from dashboard.views import Visit
from models.case import Case
from models.errors import InputError
from twin.defaults import REPLICATIONS
from twin.phrases import period_name
from twin.studies.hardening.goal import ON_TIME
from twin.studies.hardening.tail import TAIL

FIELDS = {
    "compare": ("against", "replications", "seconds"),
    "sweep": ("key", "values", "key2", "values2", "plan", "against", "replications", "seconds"),
    "stress": ("target", "hubs", "replications"),
    "harden": ("target", "seconds", "cost"),
}
FIRST_KEYS = ("hubs", "demand_factor")
"""A sweep starts on the first of these that the case gives a value. Every case has the last."""
HARDEN_SECONDS = 60


def part_id(kind: str, part: str) -> str:
    return f"studies-{kind}-{part}"


def preview(kind: str, visit: Visit, filled: Filled) -> str | html.Span:
    """The command, or what keeps the form from having one."""
    try:
        return order_of(kind, visit, filled).command
    except InputError as error:
        return html.Span(error.problems[0], className="study-unready")


def forms(visit: Visit) -> html.Div:
    case = visit.subject.case
    defaults = _defaults(visit, case)
    compare, sweep, stress, harden = (
        _Form(kind, visit, {name: visit.query.get(f"{kind}.{name}", defaults[kind].get(name, "")) for name in names})
        for kind, names in FIELDS.items()
    )
    cards = [_compare(compare, case), _sweep(sweep, case), _stress(stress), _harden(harden, case)]
    return html.Div(cards, className="study-forms")


def _defaults(visit: Visit, case: Case[Any]) -> dict[str, dict[str, str]]:
    run = visit.simulation if visit.simulations else None
    effort = {"replications": str(run.replications if run else REPLICATIONS)}
    # A plan that misses its target unstressed has no breaking points to find.
    reachable = min(round(100 * ON_TIME), 5 * math.floor(20 * run.outcome.on_time.low - 0.5)) if run else 0
    keys = keys_of(case)
    key = visit.query.get("sweep.key", next(name for name in FIRST_KEYS if name in keys and keys[name].stored))
    values = suggested(case, keys[key]) if key in keys and "sweep.values" not in visit.query else ""
    return {
        "compare": effort | {"against": ",".join(baselines_of(case))},
        "sweep": effort
        | {
            "key": key,
            "values": values,
            "plan": "afresh",
            "against": ",".join(baselines_of(case)[:1]),
            "seconds": "10",
        },
        "stress": {"target": str(reachable if reachable > 0 else round(100 * ON_TIME))},
        "harden": {"seconds": str(HARDEN_SECONDS), "cost": "mean"},
    }


@dataclass(frozen=True)
class _Form:
    kind: str
    visit: Visit
    filled: Filled

    def text(self, name: str, label: str, placeholder: str = "", width: str = "") -> html.Label:
        box = dcc.Input(self.filled[name], id=part_id(self.kind, name), placeholder=placeholder, autoComplete="off")
        return html.Label([html.Span(label), box], className=f"field {width}")

    def key(self, name: str, label: str, keys: list[str], optional: bool = False) -> html.Div:
        own = part_id(self.kind, name)
        choice = dcc.Dropdown(keys, self.filled[name] or None, id=own, clearable=optional, placeholder="Nothing else")
        return html.Div([html.Label(label, htmlFor=own), choice], className="field")

    def either(self, name: str, label: str, choices: Mapping[str, str]) -> html.Fieldset:
        value = self.filled[name] if self.filled[name] in choices else next(iter(choices))
        radio = dcc.RadioItems(dict(choices), value, id=part_id(self.kind, name), className="segmented")
        return html.Fieldset([html.Legend(label), radio], className="field")

    def baselines(self, label: str, names: list[str], width: str = "") -> html.Fieldset:
        ticked = [name for name in names if name in self.filled["against"].split(",")]
        boxes = dcc.Checklist(names, ticked, id=part_id(self.kind, "against"))
        return html.Fieldset([html.Legend(label), boxes], className=f"field {width}", hidden=not names)

    def card(self, title: str, question: str, *fields: Any) -> html.Section:
        command = html.Pre(preview(self.kind, self.visit, self.filled), id=part_id(self.kind, "command"), tabIndex=0)
        start = html.Button(title, id=part_id(self.kind, "start"), className="primary")
        return card(
            title,
            question,
            html.Div(list(fields), className="study-fields"),
            html.Div(id=part_id(self.kind, "problems"), role="alert"),
            html.Div([start, command], className="study-start"),
            name=f"studies-{self.kind}",
        )


def _compare(form: _Form, case: Case[Any]) -> html.Section:
    question = "Does this plan beat the usual ways of doing it, on the same days?"
    if not (names := baselines_of(case)):
        none = html.P(f"The {case.model} model has no baseline. Name a plan of your own on the command line:")
        instead = html.Div([none, html.Pre("twin compare CASE --against PLAN.json")], className="empty")
        return card("Compare", question, instead, name="studies-compare")
    return form.card(
        "Compare",
        question,
        form.baselines("Against", names, "whole"),
        form.text("replications", "Replications"),
        form.text("seconds", "Time limit for each plan, s", "None"),
    )


def _sweep(form: _Form, case: Case[Any]) -> html.Section:
    keys = keys_of(case)
    meaning = about(keys[form.filled["key"]]) if form.filled["key"] in keys else ""
    plans = {"afresh": "Re-plan"} | ({"hold": "Hold"} if form.visit.simulations else {})
    return form.card(
        "Sweep",
        "How do the figures move with a setting, and where do two plans break even?",
        form.key("key", "Vary", list(keys)),
        form.text("values", "Values", "1, 2, 4 or first:last:step"),
        form.either("plan", "At each point", plans),
        html.P(meaning, id=part_id("sweep", "about"), className="note whole"),
        form.key("key2", "And vary", list(keys), optional=True),
        form.text("values2", "Its values"),
        form.text("seconds", "Time limit for each plan, s", "None"),
        form.text("replications", "Replications"),
        form.baselines("Alongside", baselines_of(case), "wide"),
    )


def _stress(form: _Form) -> html.Section:
    return form.card(
        "Stress",
        "What hurts this plan most, and how much does it take to break it?",
        form.text("target", "On-time target, %"),
        form.text("hubs", "Hubs to close, busiest first", "By the case's size"),
        form.text("replications", "Replications", "By the case's size"),
    )


def _harden(form: _Form, case: Case[Any]) -> html.Section:
    return form.card(
        "Harden",
        "Which plan costs least in simulation, and still meets a target?",
        form.text("target", "On-time target, %", f"{100 * ON_TIME:g}, and no worse"),
        form.text("seconds", "Time limit, s", "None"),
        form.either("cost", f"Least cost over {period_name(case)}s", {"mean": "All", "worst": f"Worst {TAIL:.0%}"}),
    )
