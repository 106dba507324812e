"""A trace as short tables: a day hour by hour, or one shipment leg by leg."""

import math
from typing import Any

import numpy as np
import pandas as pd
from rich.console import RenderableType

from models.case import Case, Floats
from models.errors import InputError
from sim.accounting.billing import OVERTIME
from sim.trace import Trace
from twin.files.findings import did_you_mean, quoted
from twin.phrases import figure, moment, period_name
from twin.plain import table, text
from twin.results import records

Answer = tuple[dict[str, Any], list[RenderableType]]
"""As JSON, and for a terminal."""
ROWS_A_PERIOD = 24
LATEST_LISTED = 5


def day_report(case: Case[Any], traced: Trace, day: int, node: str | None, service: str | None) -> Answer:
    """Of the whole network, or of what leaves one node or runs on one service."""
    times = traced.period * (day - 1 + np.linspace(0, 1, ROWS_A_PERIOD + 1))
    waiting, hops = traced.waiting(times, "origin" if service is None else "service"), traced.hops
    if (chosen := node if service is None else service) is not None:
        if chosen not in waiting:
            kind = "node" if service is None else "service"
            raise InputError(f"--{kind}: there is no {kind} {quoted(chosen)}.{did_you_mean(chosen, list(waiting))}")
        waiting, hops = waiting[[chosen]], hops[hops["origin" if service is None else "service"] == chosen]

    hops = hops[hops["depart"].between(times[0], times[-1], "left")]
    sums = hops.assign(departures=hops["vehicles"], room=hops["capacity"] * hops["vehicles"])
    sums = sums.groupby(np.searchsorted(times, hops["depart"], "right"))[["departures", "load", "room"]].sum()
    sums = sums.reindex(range(len(times)), fill_value=0.0).set_axis(times)
    hours = pd.DataFrame({"time": times, "waiting": waiting.sum(axis=1)} | dict(sums[["departures", "load"]]))
    headers = ["Time", "Waiting", "Departures since", "Their load"]
    if chosen is None:
        hours = hours.join(traced.running_totals(times))
        headers += [f"Cost so far, {case.settings.units.currency}", "Vehicle miles so far"]
    else:
        hours["fill"] = sums["load"] / sums["room"].where(sums["room"] > 0)
        headers += ["Fill"]
    rows = list(zip(map(moment, times), *(_cells(hours[name]) for name in hours.columns[1:]), strict=True))
    report: list[RenderableType] = [table(headers, rows)]
    account = _account(traced, day, times)
    if chosen is None:
        report += ["", text(_in_words(case, day, account))]
    failed = traced.shipments[(traced.shipments["status"] != "on time") & (traced.shipments["day"] == day - 1)]
    worst = (failed["delivered"].fillna(np.inf) - failed["due"]).fillna(np.inf).nlargest(LATEST_LISTED).index.tolist()
    if worst:
        report += ["", text(f"The latest shipments, for --shipment: {', '.join(map(str, worst))}.")]
    return {"hours": records(hours), "latest": worst, "account": account}, report


def _account(traced: Trace, day: int, times: Floats) -> dict[str, Any]:
    """Return the day's figures as the run counts them, and how its cost differs from what its hours ran up."""
    own, everyones = (float(traced.running_totals(times, whose)["cost"].iloc[-1]) for whose in (day - 1, None))
    figures = traced.account(day - 1)
    costs = traced.charges[traced.charges["day"] == day - 1].groupby("component", observed=True)["cost"].sum()
    outside = {"cost_at_other_times": round(figures["cost"] - own, 6), "cost_of_other_days": round(everyones - own, 6)}
    return figures | {"costs": costs.to_dict()} | outside


def _in_words(case: Case[Any], day: int, account: dict[str, Any]) -> str:
    period, cost, overtime = period_name(case), account["cost"], account["costs"].get(OVERTIME)
    included = f", with {figure(overtime, cost)} of overtime" if overtime else ""
    words = f"{period.capitalize()} {day} costs {figure(cost)} {case.settings.units.currency} in all{included}."
    if outside := account["cost_at_other_times"]:
        words += f" Of that, {figure(outside, cost)} falls outside these hours."
    if others := account["cost_of_other_days"]:
        words += f" The table includes {figure(others, cost)} for other {period}s."
    return words


def _cells(column: pd.Series) -> list[str]:
    """With the decimals that suit the largest, and none for counts."""
    if (column % 1 == 0).all():
        return [f"{value:,.0f}" for value in column]
    return ["" if math.isnan(value) else figure(value, column.max()) for value in column]


def journey_report(traced: Trace, number: int) -> Answer:
    if not 0 <= number < len(traced.shipments):
        raise InputError(f"--shipment: they are numbered 0 to {len(traced.shipments) - 1}, not {number}.")
    (its,), legs = records(traced.shipments.iloc[[number]]), traced.journey(number)
    due = "with no deadline" if its["due"] is None else f"due {moment(its['due'])}"
    end = "never delivered" if its["delivered"] is None else f"delivered {moment(its['delivered'])}, {its['status']}"
    why = f": {its['reason']} at {its['place']}" if its["reason"] else ""
    story = f"From {its['origin']} to {its['destination']}: released {moment(its['released'])}, {due}, {end}{why}."
    rows = [
        (leg.service, leg.origin, leg.destination, f"{leg.wait_hours:.2f}", moment(leg.depart), moment(leg.arrive))
        for leg in legs.itertuples()
    ]
    grid = table(["Service", "From", "To", "Waited, h", "Left", "Arrived"], rows, words=3)
    return {"shipment": its, "legs": records(legs)}, [text(story), "", grid]
