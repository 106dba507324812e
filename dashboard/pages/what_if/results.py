"""An answer, set against the stored run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go
from dash import html

from dashboard.figures.narrowing import narrowing
from dashboard.pages.cards import card
from dashboard.pages.what_if.question import Question
from dashboard.pages.what_if.work import Answer, Design
from dashboard.text import (
    MISSING,
    capital,
    cost_unit,
    effort,
    miles_unit,
    node_names,
    number,
    signed,
    signed_points,
)
from twin.differences import Difference
from twin.phrases import counted, percent, period_name, punctuality
from twin.results import Simulation

ROUNDING = 1e-9
TONES = {1: "better", 0: "unsure", -1: "worse"}


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    unit: str
    change_unit: str
    show: Callable[[float], str]
    show_change: Callable[[float], str]
    good: int = -1
    scale: float = 1.0


def measures_of(stored: Simulation) -> list[Measure]:
    def amount(name: str, title: str, unit: str) -> Measure:
        like = getattr(stored.outcome, name).mean or 1.0
        return Measure(name, title, unit, unit, partial(number, like=like), partial(signed, like=like))

    service = "Delivered (no deadline)" if stored.no_deadline == 1 else "On time"
    return [
        amount("cost", "Cost", cost_unit(stored.case)),
        amount("vmt", "Vehicle miles (VMT)", miles_unit(stored.case)),
        Measure("on_time", service, "share of freight", "points", percent, signed_points, good=1, scale=100.0),
    ]


def values(measure: Measure, stored: Simulation, answer: Answer | None) -> list[Any]:
    """Before there is an answer, the stored figure stands alone."""
    before = answer.before[measure.name] if answer else getattr(stored.outcome, measure.name)
    after = measure.show(answer.after[measure.name].mean) if answer else MISSING
    pair = [
        html.P([html.Strong(after), html.Span("what if", className="note")], className="simulated"),
        html.P([html.Strong(measure.show(before.mean)), html.Span("stored run", className="note")], className="before"),
    ]
    change = html.P("No difference yet", className="change note")
    if answer:
        gap: Difference = getattr(answer.latest, measure.name)
        tone = TONES[measure.good * gap.sign]
        half = f" ± {measure.show_change(gap.high - gap.mean).lstrip('+')}" if _has_interval(stored, answer) else ""
        word = "same" if _is_nil(gap, before.mean) else "may be chance" if tone == "unsure" else tone
        words: list[Any] = [html.Strong(measure.show_change(gap.mean)), half, html.Span(word, className=f"tone {tone}")]
        change = html.P(words, className="change")
    return [html.Div(pair, className="values"), change]


def funnel(measure: Measure, answer: Answer | None, total: int) -> go.Figure:
    steps = {count: getattr(its, measure.name) for count, its in answer.differences.items()} if answer else {}
    return narrowing(steps, total, measure.change_unit, measure.show_change, measure.good, measure.scale)


def verdict(stored: Simulation, question: Question, answer: Answer) -> str:
    gaps, before = answer.latest, answer.before
    subject = "The new plan" if question.replan else "This plan"
    if all(_is_nil(getattr(gaps, name), its.mean) for name, its in before.items()):
        advice = " What you changed may matter only to planning: try Re-plan."
        return f"{subject} fares just as in the stored run." + advice * (bool(question.changes) and not question.replan)
    money, period = stored.case.settings.units.currency, period_name(stored.case)
    cost = "the same"
    if not _is_nil(gaps.cost, before["cost"].mean):
        share = f" ({abs(gaps.cost.mean) / before['cost'].mean:.1%})" if before["cost"].mean else ""
        amount = number(abs(gaps.cost.mean), before["cost"].mean)
        cost = f"{amount} {money} a {period}{share} {'more' if gaps.cost.mean > 0 else 'less'}"
        cost += "" if gaps.cost.sign else ", which may be chance"
    sentence = f"{subject} costs {cost}, and delivers {punctuality(answer.after['on_time'].mean, answer.no_deadline)}."
    if gaps.penalty.sign:
        amount = number(abs(gaps.penalty.mean))
        sentence += f" Penalties {'rise' if gaps.penalty.sign > 0 else 'fall'} by {amount} {money}."
    return sentence


def basis(stored: Simulation, answer: Answer) -> str:
    key = "95% intervals" if _has_interval(stored, answer) else "no interval"
    return f"Paired on {effort(stored.case, answer.replications, stored.days)}; {key}."


def new_plan(stored: Simulation, design: Design) -> html.Section:
    names, old = node_names(stored.case), stored.plan.hubs
    kinds = {
        "Opened": [hub for hub in design.hubs if hub not in old],
        "Closed": [hub for hub in old if hub not in design.hubs],
        "Kept": [hub for hub in design.hubs if hub in old],
    }
    rows = [
        html.Div([html.Dt(kind), html.Dd([html.Span(names[hub], title=hub) for hub in hubs])], className=kind.lower())
        for kind, hubs in kinds.items()
        if hubs
    ]
    money = cost_unit(stored.case)
    note = f"Planned at {number(design.cost)} {money}, against {number(stored.plan.cost)}. {capital(design.quality)}."
    title = f"The new plan has {counted(len(design.hubs), 'hub')}" if design.hubs else "The new plan"
    return card(title, note, html.Dl(rows), name="what-if-plan")


def _is_nil(gap: Difference, size: float) -> bool:
    return max(abs(gap.low), abs(gap.high)) <= ROUNDING * max(size, 1.0)


def _has_interval(stored: Simulation, answer: Answer) -> bool:
    return answer.replications * stored.days > 1
