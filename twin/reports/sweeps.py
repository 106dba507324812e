"""A sweep as short tables, for a terminal or a notebook."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.console import Console, ConsoleOptions, RenderableType
from rich.table import Table

from twin.phrases import figure, period_name, points_span, share_on_time, span, stored_as
from twin.plain import Report, table, text
from twin.studies.sweeping.grid import label, shown
from twin.studies.sweeping.measures import EXTRAS, SHARES
from twin.studies.sweeping.ready import PAPERS, STUDIES
from twin.studies.sweeping.result import Sweep
from twin.studies.sweeping.verdict import break_even
from twin.study import contents_of


def sweep_report(result: Sweep) -> Report:
    facts, period = contents_of(result).facts, period_name(result.case)
    yield text(result.case.name, "bold")
    if study := STUDIES.get(facts["study"]):
        yield text(f"{study.question} After {PAPERS[study.demo]}.")
    yield text(f"{_how_planned(result)} Costs are in {result.case.settings.units.currency} a {period}.")
    yield ""
    yield _headline(result)
    for rival in result.differences["against"].unique():
        yield from _section(f"{result.main_name} minus {rival}", _differences(result, rival))
    if len(result.break_even):
        yield from _section("Break-even points", _break_even(result))
    for measure in facts["shown"]:
        yield from _extra(result, measure)
    yield ""
    yield from _infeasible(result)
    yield text(result.verdict, "bold")
    days = f"Simulated {facts['replications']} × {facts['days']} {period}s at each point, seed {facts['seed']}."
    key = " ± is the 95% interval." * (facts["replications"] * facts["days"] > 1)
    yield text(f"{days}{key} {stored_as(result.id)}", "dim")


def studies_report() -> Report:
    rows = [(name, its.demo, PAPERS[its.demo], its.question) for name, its in STUDIES.items()]
    yield table(["Study", "Demo", "Paper", "Question"], rows, words=4)
    yield text("Run one with: twin sweep --study NAME. The demos' data is generated.", "dim")


def _how_planned(result: Sweep) -> str:
    if contents_of(result).facts["held"]:
        return f"The plan {result.main_name} is held at every point."
    plans = [point["plan"] for point in result.points if point["plan"]]
    if all(plan["status"] == "optimal" for plan in plans):
        return "Each point's plan is proved optimal."
    cut = " The time limit cut a search short." * any(plan["stopped"] == "time limit" for plan in plans)
    if any(plan["gap"] is None for plan in plans):
        return f"Each point's plan is the best found, with no bound.{cut}"
    return f"Each point's plan is within {max(plan['gap'] for plan in plans):.2%} of a proved bound.{cut}"


def _section(heading: str, grid: RenderableType) -> Report:
    yield ""
    yield text(heading, "bold")
    yield grid


@dataclass(frozen=True)
class _ByPoint:
    """A row for each point, which starts with its values.

    Columns that do not fit go on in another table below: a figure that is folded over two lines cannot be read.
    """

    result: Sweep
    headers: Sequence[str]
    cells: dict[int, list[str]]
    """By the point's number, for those that have any."""
    bold: Sequence[int] = ()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        unlimited, start = options.update_width(10_000), 0
        for end in range(2, len(self.headers) + 1):
            if console.measure(self._table(start, end), options=unlimited).maximum > options.max_width:
                yield from (self._table(start, end - 1), "")
                start = end - 1
        yield self._table(start, len(self.headers))

    def _table(self, start: int, end: int) -> Table:
        keys = [key.replace(".", ".\n") for key in self.result.keys]
        rows = [
            [*map(shown, point["values"].values()), *(self.cells[n][start:end] if n in self.cells else ["no plan"])]
            for n, point in enumerate(self.result.points, 1)
        ]
        grid = table([*keys, *self.headers[start:end]], rows, self.bold, words=len(keys))
        grid.collapse_padding = True
        return grid


def _headline(result: Sweep) -> _ByPoint:
    margins = result.margins[result.margins["measure"] == "total"].set_index("point")
    best = margins["mean"].idxmin()
    money, miles = (result.points[best - 1]["simulated"][measure]["mean"] for measure in ("cost", "vmt"))
    cells, counted = {}, "hubs" not in result.keys
    for number, margin in margins.iterrows():
        planned, simulated = (result.points[number - 1][key] for key in ("planned", "simulated"))
        cost = simulated["cost"]
        cells[number] = [
            *[str(len(result.points[number - 1]["plan"]["hubs"]))] * counted,
            figure(planned["cost"], money),
            span(cost["mean"], cost["high"], money, signed=False),
            figure(simulated["penalty"]["mean"], money),
            "" if number == best else _span(margin, money),
            figure(planned["vmt"], miles),
            figure(simulated["vmt"]["mean"], miles),
            share_on_time(simulated["on_time"]["mean"], simulated.get("no_deadline", 0.0)),
        ]
    headers = [*["Hubs"] * counted, "Planned\ncost", "Simulated\ncost", "Penalty", "Both, minus\nthe least"]
    return _ByPoint(result, [*headers, "Planned\nmiles", "Simulated\nmiles", "On time"], cells, bold=[best - 1])


def _differences(result: Sweep, rival: str) -> _ByPoint:
    scales = result.curves.groupby("measure")["mean"].max()
    money, miles, cells = scales["cost"], scales["vmt"], {}
    for number, rows in result.differences[result.differences["against"] == rival].groupby("point"):
        cost, total, vmt, on_time = (rows.set_index("measure").loc[m] for m in ("cost", "total", "vmt", "on_time"))
        cells[number] = [
            figure(cost["planned"], money, signed=True),
            _span(cost, money),
            _span(total, money),
            figure(vmt["planned"], miles, signed=True),
            _span(vmt, miles),
            points_span(on_time["mean"], on_time["high"]),
        ]
    headers = ["Planned\ncost", "Simulated\ncost", "With\npenalties", "Planned\nmiles", "Simulated\nmiles"]
    return _ByPoint(result, [*headers, "On time,\npoints"], cells)


def _span(gap: Any, scale: float) -> str:
    return span(gap["mean"], gap["high"], scale)


def _break_even(result: Sweep) -> Table:
    rows = [
        (row.against, row.basis, f"{row.key}={break_even(row)}", row.cheaper_above, row.where)
        for row in result.break_even.itertuples()
    ]
    return table(["Against", "Cost", "At", "Cheaper above", "Where" * result.break_even["where"].any()], rows, words=5)


def _extra(result: Sweep, measure: str) -> Report:
    curves = result.curves
    rows = curves[(curves["plan"] == result.main_name) & (curves["measure"] == measure)]
    bases = {word: column for word, column in (("planned", "planned"), ("simulated", "mean")) if rows[column].count()}
    parts, scale = rows["part"].unique(), rows[["planned", "mean"]].max(axis=None)

    def cell(value: float) -> str:
        return "–" if math.isnan(value) else f"{value:z.0%}" if measure in SHARES else figure(value, scale)

    cells = {
        number: [
            " → ".join(map(cell, row)) for row in its.set_index("part").reindex(parts)[list(bases.values())].values
        ]
        for number, its in rows.groupby("point")
    }
    headers = [part.capitalize() or measure.capitalize() for part in parts]
    yield from _section(f"{EXTRAS[measure]}: {' → '.join(bases) or 'none'}", _ByPoint(result, headers, cells))


def _infeasible(result: Sweep) -> Report:
    for point in result.points:
        for its in ({"name": result.main_name} | point, *point["against"]):
            if its["infeasible"]:
                yield text(f"At {label(point['values'])}, {its['name']} has no plan: {its['infeasible']}", "yellow")
