"""The row of headline figures: each simulated mean, how sure it is, and the plan beside it."""

from collections.abc import Callable
from functools import partial

from dash import html

from dashboard.text import cost_unit, interval, miles_unit, number
from sim.outcome import Estimate
from twin.phrases import co2_name, percent, period_name
from twin.results import Run


def key_figures(run: Run) -> html.Div:
    outcome, period = run.outcome, period_name(run.case)
    tile = partial(_tile, period=period, ranged=outcome.has_interval)
    service = ("Delivered", "the freight has no deadline") if run.no_deadline == 1 else ("On time", "share of freight")
    money = cost_unit(run.case)
    cost, miles = partial(number, like=outcome.cost.mean), partial(number, like=outcome.vmt.mean)
    asides = [_aside("Penalty", money, outcome.penalty), _aside(co2_name(run.plan), f"kg a {period}", outcome.co2_kg)]
    return html.Div(
        [
            tile("Cost", money, outcome.cost, run.plan.cost, cost),
            tile("Vehicle miles (VMT)", miles_unit(run.case), outcome.vmt, run.plan.vmt, miles),
            tile(*service, outcome.on_time, None, percent),
            html.Section(asides, className="card asides"),
        ],
        className="key-figures",
    )


def _tile(
    title: str,
    unit: str,
    simulated: Estimate,
    planned: float | None,
    show: Callable[[float], str],
    period: str,
    ranged: bool,
) -> html.Section:
    values = [_value(show(simulated.mean), "simulated")]
    if planned is not None:
        values.append(_value(show(planned), "planned"))
    # Millions leave no room for the longer label.
    label = "95% interval of the mean" if len(show(simulated.high)) < 8 else "95% interval"
    ranges = [
        _range("interval", label, show(simulated.low), show(simulated.high)),
        _range("days", f"9 {period}s in 10", show(simulated.p05), show(simulated.p95)),
    ]
    if not ranged:
        ranges = [html.P(f"One {period} gives no interval.", className="note")]
    content = [_title(title, unit), html.Div(values, className="values"), _strip(simulated, planned), *ranges]
    return html.Section(content, className="card tile")


def _title(title: str, unit: str) -> html.H2:
    return html.H2([title, " ", html.Span(unit, className="note")])


def _value(text: str, kind: str) -> html.P:
    return html.P([html.Strong(text), " ", html.Span(kind, className="note")], className=kind)


def _range(kind: str, label: str, low: str, high: str) -> html.P:
    return html.P([html.I(className=kind), label, html.Span(f"{low} to {high}")], className="range note")


def _strip(simulated: Estimate, planned: float | None) -> html.Div:
    """The figures of the tile on one line, to scale."""
    spans = {
        "days": (simulated.p05, simulated.p95),
        "interval": (simulated.low, simulated.high),
        "mean": (simulated.mean, simulated.mean),
    }
    if planned is not None:
        spans["plan"] = (planned, planned)
    left, right = min(low for low, _ in spans.values()), max(high for _, high in spans.values())
    # Without a least width, rounding error between equal figures would fill the line.
    width = max(right - left, 0.01 * abs(right)) or 1.0
    start = (left + right - width) / 2
    marks = [
        html.I(className=kind, style={"left": f"{(low - start) / width:.2%}", "width": f"{(high - low) / width:.2%}"})
        for kind, (low, high) in spans.items()
    ]
    return html.Div(marks, className="strip")


def _aside(title: str, unit: str, simulated: Estimate) -> html.Div:
    note = html.P(interval(simulated.low, simulated.high, partial(number, like=simulated.mean)), className="note")
    return html.Div([_title(title, unit), html.Strong(number(simulated.mean)), note])
