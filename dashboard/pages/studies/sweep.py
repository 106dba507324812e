"""A sweep: one measure large with its paired difference, the others small, and every point in a table."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd
import plotly.graph_objects as go
from dash import dcc, html

from dashboard.addresses import view_path
from dashboard.figures.charts import up_to_all
from dashboard.figures.curves import Axis, curve_plot, lines_of, mark_break_even, mark_infeasible, mark_zero
from dashboard.pages.cards import card, graph
from dashboard.pages.heading import repeat, titled
from dashboard.pages.studies.measures import Measure, measures
from dashboard.pages.studies.points import break_even_table, points_table
from dashboard.text import effort, signed, signed_points
from dashboard.theme import SIMULATED, mode_colours
from twin.phrases import counted, period_name
from twin.studies.sweeping.measures import EXTRAS
from twin.studies.sweeping.ready import PAPERS, STUDIES
from twin.studies.sweeping.result import Sweep
from twin.study import contents_of

LARGE_HEIGHT, SMALL_HEIGHT = 380, 230
MOST_PANELS = 12
KEY = "Simulated, with the 95% interval. Diamonds are as planned."


def sweep_page(result: Sweep, query: Mapping[str, str]) -> html.Main:
    known, axis = measures(result), Axis.along(result, query.get("along"))
    chosen = known.get(query.get("measure", ""), known["total"])
    hubs_move = (
        "hubs" not in result.keys and len({len(its["plan"]["hubs"]) for its in result.points if its["plan"]}) > 1
    )
    headline = ["total", "vmt", "on_time", *["hubs"] * hubs_move]
    rest = [
        known[name] for name in (*headline, *contents_of(result).facts["shown"]) if name in known.keys() - {chosen.name}
    ]
    small = [panel for measure in rest for panel in _panels(result, measure, axis, SMALL_HEIGHT)]
    return html.Main(
        [
            _heading(result),
            _choices(result, known, chosen, axis),
            html.Div(
                [*_panels(result, chosen, axis, LARGE_HEIGHT), *_paired(result, chosen, axis)], className="study-pair"
            ),
            break_even_table(result),
            html.Div(small, className="study-multiples"),
            points_table(result),
            repeat("sweep", result.command),
        ]
    )


def _heading(result: Sweep) -> html.Div:
    facts = contents_of(result).facts
    what = f"Sweep of {counted(len(result.points), 'point')}{', plan held' if facts['held'] else ''}"
    sizes = [effort(result.case, facts["replications"], facts["days"]), f"seed {facts['seed']}"]
    ready = STUDIES.get(facts["study"])
    question = f"{ready.question} After {PAPERS[ready.demo]}." if ready else ""
    return titled(result.case.name, [what, *sizes], result.verdict, result.warnings, question)


def _choices(result: Sweep, known: Mapping[str, Measure], chosen: Measure, axis: Axis) -> html.Div:
    def link(words: str, current: bool, **change: str) -> dcc.Link:
        href = view_path(result.id, "", **({"measure": chosen.name, "along": axis.key} | change))
        return dcc.Link(words, href=href, className="shown" if current else "")

    links = {name: link(its.title, its is chosen, measure=name) for name, its in known.items()}
    more = html.Details(
        [
            html.Summary(chosen.title if chosen.name in EXTRAS else "More measures"),
            html.Div([its for name, its in links.items() if name in EXTRAS]),
        ],
        className="study-more shown" if chosen.name in EXTRAS else "study-more",
        key=chosen.name,  # drawn afresh, and so shut, after a choice
    )
    parts = [html.Div([its for name, its in links.items() if name not in EXTRAS], className="segmented"), more]
    if len(keys := Axis.choices(result)) > 1:
        along = html.Div([link(key, key == axis.key, along=key) for key in keys], className="segmented")
        parts.append(html.Div([html.Span("Along", className="note"), along], className="study-choice"))
    return html.Div(parts, className="toolbar")


def _plans(result: Sweep) -> list[str]:
    return [result.main_name, *result.curves.loc[result.curves["plan"] != result.main_name, "plan"].unique()]


def _panels(result: Sweep, measure: Measure, axis: Axis, height: int) -> list[html.Section]:
    """One, unless the measure has parts: those take the colours, so each line of the grid needs its own."""
    rows = result.curves[result.curves["measure"] == measure.name]
    plot = partial(curve_plot, unit=measure.unit, show=measure.show, height=height, share=measure.share)
    if not rows["part"].any():
        figure = plot(lines_of(rows, "plan", _plans(result), axis), axis)
        if measure.name == "on_time":
            up_to_all(figure, pd.concat([rows["low"], rows["mean"], rows["high"]]))
        if measure.name == "hubs":
            figure.update_yaxes(rangemode="tozero", dtick=max(1, round(rows["planned"].max() / 5)))
        note = KEY if height == LARGE_HEIGHT and measure.name != "hubs" else ""
        return [card(measure.title, note, graph(_marked(figure, result, measure, axis)), name=f"sweep-{measure.name}")]

    rows = rows[rows["plan"] == result.main_name]
    parts, panels = list(rows["part"].unique()), []
    colours = mode_colours(parts) if measure.name in ("carried", "trips") else None
    for number, (held, points) in enumerate(list(axis.lines.items())[:MOST_PANELS]):
        row = replace(axis, x={n: axis.x[n] for n in points}, held=dict.fromkeys(points, held))
        if lines := lines_of(rows, "part", parts, row, colours):
            where = f" at {held}" if held else ""
            only = f", {lines[0].name or parts[0]} alone" if len(lines) == 1 else ""
            key = KEY if rows["low"].notna().any() else "Diamonds are as planned."
            some = f" The first {MOST_PANELS} of {len(axis.lines)} are drawn." * (len(axis.lines) > MOST_PANELS)
            figure = _marked(plot(lines, row), result, measure, row)
            note = f"Of {result.main_name}{where}{only}. {key}{some}"
            panels.append(card(measure.title, note, graph(figure), name=f"sweep-{measure.name}-{number}"))
    return panels


def _paired(result: Sweep, measure: Measure, axis: Axis) -> list[html.Section]:
    """The difference from each baseline; without any, from the cheapest point."""
    if len(result.differences):
        rows, names = result.differences, _plans(result)
        title = f"{result.main_name} minus {' and minus '.join(rows['against'].unique())}"
    else:
        rows, names, title = result.margins.assign(against=""), [""], "Each point minus the cheapest"
    if (rows := rows[rows["measure"] == measure.name]).empty:
        return []
    lines, period = lines_of(rows, "against", names, axis), period_name(result.case)
    if len(lines) == 1:
        lines = [replace(lines[0], colour=SIMULATED, symbol="circle")]
    scale = result.curves.loc[result.curves["measure"] == measure.name, "mean"].max()
    unit, show = (
        ("difference in share", signed_points) if measure.share else (measure.unit, partial(signed, like=scale))
    )
    figure = _marked(mark_zero(curve_plot(lines, axis, unit, show, LARGE_HEIGHT, measure.share)), result, measure, axis)
    note = f"Paired {period} by {period}. Where the interval takes in zero, these {period}s cannot tell."
    return [card(title, note, graph(figure), name="sweep-paired")]


def _marked(figure: go.Figure, result: Sweep, measure: Measure, axis: Axis) -> go.Figure:
    if measure.name == "total":
        mark_break_even(figure, result.break_even[result.break_even["key"] == axis.key])
    return mark_infeasible(figure, axis, [n for n in axis.x if result.points[n - 1]["infeasible"]])
