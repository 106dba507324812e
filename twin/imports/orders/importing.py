"""`twin import orders`, from the files to the changes in a case."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Ints
from models.errors import InputError
from models.registry import MODELS, model_named
from models.schema import format_clock
from twin.files.cases import with_overrides
from twin.files.dates import written
from twin.files.findings import did_you_mean, listed, not_among, quoted
from twin.files.ids import as_known, plain_id
from twin.files.limits import MOST_NODES
from twin.imports.imported import Dropped, Remarks
from twin.imports.limits import with_limits
from twin.imports.orders import patterns
from twin.imports.orders.columns import dropped_columns
from twin.imports.orders.nodes import from_the_depots, nearest_sites, reach_of, with_roles
from twin.imports.orders.places import busiest, read_places
from twin.imports.orders.reading import drop, read_orders
from twin.imports.orders.request import Request
from twin.imports.orders.span import within_span
from twin.imports.orders.starters import spelt_out, starter
from twin.imports.orders.uncertainty import day_to_day, with_chances
from twin.imports.orders.usual import opening_hours, with_usual_terms
from twin.imports.orders.windows import ENDS, TERMS
from twin.imports.revision import Revision, case_in, nodes_of
from twin.phrases import counted


def import_orders(request: Request, folder: Path) -> Revision:
    """The changes to the case in `folder`, or the whole of a new one."""
    case, remarks = case_in(folder), Remarks()
    _require_sense(request, case, folder)
    known = nodes_of(case) if case else pd.DataFrame({"id": pd.Series(dtype=str)})
    places = read_places(request.nodes, request, remarks)
    places = places[~places["id"].map(plain_id).isin(known["id"].map(plain_id))]
    depot = known["id"][known["role"] == "depot"].iloc[0] if case and _has_depot(case.model) else None

    placed = {*known["id"], *places["id"]}
    sources = list(as_known(request.sources, placed))

    orders, rows = read_orders(request, sources[0] if sources else depot, remarks)
    orders, days = _on_days(orders, request, remarks)
    orders = _between_places(orders, placed, sources, remarks)
    model = case.model if case else request.model or _fitting_model(orders, request, remarks)
    depots: list[str] = []
    if _has_depot(model):
        orders, depots = from_the_depots(orders, known, sources, remarks)
    else:
        _require_orders_from(sources, orders)
    orders = _of_usable_size(orders, request.busiest, remarks)

    period_days = case.parameters.period_hours / 24 if case else 1.0
    weekday = patterns.weekdays_of(days)
    kind = np.zeros_like(days) if weekday is None else weekday
    weighted = orders.assign(quantity=orders["quantity"] * patterns.day_weights(kind)[orders["day"]])
    demand = weighted.groupby(["origin", "destination"], as_index=False)["quantity"].sum()
    demand["quantity"] = [float(f"{each:.10g}") for each in demand["quantity"] * period_days / (request.days or 1)]

    nodes = _nodes(known, places, orders, sources, model, request, remarks)
    tables = {"nodes": with_roles(nodes, demand, depots, remarks)} if _has_depot(model) else {"demand": demand}
    if "nodes" not in tables and len(nodes) > len(known):
        tables["nodes"] = nodes
    settings = _hours(orders, case, model, remarks)
    if request.unit:
        settings["units.quantity"] = request.unit
    if case is None:
        settings, draft = _new_case(request, model, orders, demand, nodes, Revision(settings, tables), folder, remarks)
    else:
        draft = Revision(settings, tables).preview(folder)

    nodes = tables.get("nodes", nodes)
    # Any depot may serve any customer, so the simulator draws one factor for them all.
    alike = orders.assign(origin="") if depots else orders
    settings |= day_to_day(alike, days, weekday, draft, remarks)
    revised = with_chances(nodes, orders, kind, draft, remarks)
    if depots:
        revised = with_usual_terms(revised, orders, draft, remarks)
    if not revised.equals(nodes):
        tables["nodes"] = revised
    if (request.days or 1) == 1:
        tables["history"] = _history(orders)
    else:
        remarks.notes.append("Orders of several days without dates cannot be replayed, so no history is written.")

    read = {
        "rows": rows,
        "orders": len(orders),
        "quantity": float(orders["quantity"].sum()),
        "days": request.days or len(days),
        "places": len({*orders["origin"], *orders["destination"]}),
        "pairs": len(demand),
        "demand": float(demand["quantity"].sum()),
    }
    dropped, notes = (*remarks.dropped, *dropped_columns(remarks)), tuple(dict.fromkeys(remarks.notes))
    return Revision(settings=settings, tables=tables, read=read, dropped=dropped, notes=notes)


def _has_depot(model: str) -> bool:
    """Then its demand is a column of the nodes, as `Case.demand` reads it."""
    return {"role", "quantity"} <= {column.name for column in model_named(model).tables[0].columns}


def _require_sense(request: Request, case: Case[Any] | None, folder: Path) -> None:
    if request.model is not None and request.model not in MODELS:
        raise InputError(f"--model: {not_among(request.model, MODELS, 'a model')}")
    if case is None and not request.nodes:
        raise InputError(f"{folder}: there is no case here to say where the places are. Give their files with --nodes.")
    if case and request.model not in (None, case.model):
        raise InputError(f"--model: {folder} holds a {case.model} case. Leave --model out, or give another --out.")
    if not (request.nodes or request.sites):
        for flag in (flag for flag, name in request.columns.items() if name and flag.startswith("node-")):
            raise InputError(f"--{flag} names a column of the places' files. Give those with --nodes.")
    for flag, given, least in (("days", request.days, 1), ("busiest", request.busiest, 2)):
        if given is not None and given < least:
            raise InputError(f"--{flag}: give a whole number from {least} up, not {given}.")


def _on_days(orders: pd.DataFrame, request: Request, remarks: Remarks) -> tuple[pd.DataFrame, Ints]:
    """The days that count, and the orders with their day's position among those."""
    if orders["day"].isna().all():
        if request.since or request.until:
            raise InputError("--since and --until need dates. Name their column with --date.")
        if request.days is None:
            remarks.notes.append("There are no dates, so the orders are taken for one day's (else: --date or --days).")
        return orders.assign(day=0), np.ones(1, np.int64)
    if request.days is not None:
        raise InputError("--days is for orders without dates. Choose among these with --since and --until.")
    orders, days = within_span(orders, request, remarks)
    quiet = len(days) - orders["day"].nunique()
    remarks.notes.append(
        f"The history runs from {written(days[0])} to {written(days[-1])}"
        + (f", and counts {counted(quiet, 'day')} without orders." if quiet else ".")
    )
    return orders.assign(day=np.searchsorted(days, orders["day"])), days


def _between_places(orders: pd.DataFrame, placed: set[str], sources: list[str], remarks: Remarks) -> pd.DataFrame:
    orders = orders.assign(**{end: as_known(orders[end], placed) for end in ("origin", "destination")})
    if sources:
        # One of several depots need not have sent anything yet.
        sending = orders["origin"].isin(sources)
        _require_orders_from([source for source in sources if source not in placed or not sending.any()], orders)
        orders = drop(orders, ~sending, f"the origin is not {listed(list(map(quoted, sources)), 'or')}", remarks)
    for end in ("origin", "destination"):
        orders = drop(orders, ~orders[end].isin(placed), f"the {end} is not among the nodes", remarks, end)
    return orders


def _require_orders_from(sources: list[str], orders: pd.DataFrame) -> None:
    origins = set(orders["origin"])
    for source in (source for source in sources if source not in origins):
        raise InputError(f"--from: no order has the origin {quoted(source)}.{did_you_mean(source, origins)}")


def _fitting_model(orders: pd.DataFrame, request: Request, remarks: Remarks) -> str:
    """Several origins are depots if the user names them, or if they only send, and to windows within the day."""
    if orders["origin"].nunique() > 1 and not request.sources:
        if orders["destination"].isin(orders["origin"]).any():
            return "hub-median"
        if not (orders[ENDS] % 24 > 0).any(axis=None):
            remarks.notes.append("No origin is also a destination. If they are depots, give --model vrptw.")
            return "hub-median"
    return "micro-hubs" if request.sites else "vrptw"


def _of_usable_size(orders: pd.DataFrame, most: int | None, remarks: Remarks) -> pd.DataFrame:
    if most:
        kept = orders[["origin", "destination"]].isin(busiest(orders, most)).all(axis=1)
        orders = drop(orders, ~kept, f"an end is not among the {most:,} busiest places", remarks)
    if (count := len({*orders["origin"], *orders["destination"]})) > MOST_NODES:
        origin = orders.groupby("origin")["quantity"].sum().idxmax()
        raise InputError(
            f"The orders have {count:,} places, and at most {MOST_NODES:,} can be imported. Keep the busiest, as with "
            f"--busiest 100, or one origin's orders with --from; the busiest origin is {quoted(origin)}."
        )
    return orders


def _nodes(
    known: pd.DataFrame,
    places: pd.DataFrame,
    orders: pd.DataFrame,
    sources: list[str],
    model: str,
    request: Request,
    remarks: Remarks,
) -> pd.DataFrame:
    """The case's own, then the places that the orders need, then the sites for hubs."""
    used = places["id"].isin({*orders["origin"], *orders["destination"], *sources})
    if not used.all():
        remarks.dropped.append(
            Dropped(counted(int((~used).sum()), "place"), "no order that is kept goes from or to it")
        )
    nodes = pd.concat([part for part in (known, places[used]) if len(part)], ignore_index=True)
    sites = read_places(request.sites, request, remarks)
    if len(sites := sites[~sites["id"].isin(nodes["id"])]):
        served = nodes[nodes["id"].isin(orders["destination"])]
        nodes = pd.concat([nodes, nearest_sites(sites, served, remarks)], ignore_index=True)
    elif model == "micro-hubs" and known.empty:
        raise InputError("A micro-hubs case needs places for its hubs, other than the customers'. Give --sites FILE.")
    return nodes


def _hours(orders: pd.DataFrame, case: Case[Any] | None, model: str, remarks: Remarks) -> dict[str, Any]:
    if (timed := orders.dropna(subset="time")).empty:
        return {}
    window = [format_clock(time) for time in patterns.release_window(timed)]
    settings: dict[str, Any] = {"uncertainty.demand_profile": patterns.hourly_profile(timed).round(3).tolist()}
    seen = f"Orders come {'at' if len(window) == 1 else 'between'} {listed(window)}"
    has_windows = _has_depot(model) and orders[ENDS].notna().any(axis=None)
    if case and case.parameters.period_hours < 24:
        obstacle = "the period is shorter than a day"
    elif (
        model == "micro-hubs"
        or has_windows
        or (case and "deadline" in case.nodes and case.nodes["deadline"].notna().any())
    ):
        obstacle = "a day's freight must be at the depot in time for that day's slots and deadlines"
    else:
        remarks.notes.append(f"{seen}, which is now operations.release.")
        return settings | {"operations.release": window}
    remarks.notes.append(f"{seen}, but operations.release is left as it is, since {obstacle}.")
    return settings


def _history(orders: pd.DataFrame) -> pd.DataFrame:
    in_order = orders.sort_values(["day", "time"], kind="stable").reset_index(drop=True)
    clocks = {name: in_order[name].map(format_clock, na_action="ignore") for name in ("time", *ENDS)}
    stated = [name for name in TERMS if in_order[name].notna().any()]
    columns = ["day", "time", "origin", "destination", "quantity", *stated]
    return in_order.assign(day=in_order["day"] + 1, **clocks)[columns]


def _new_case(
    request: Request,
    model: str,
    orders: pd.DataFrame,
    demand: pd.DataFrame,
    nodes: pd.DataFrame,
    so_far: Revision,
    folder: Path,
    remarks: Remarks,
) -> tuple[dict[str, Any], Case[Any]]:
    """Return all the settings of a new case, and the case that they make with the tables so far."""
    parameters = starter(model, demand, len(nodes), reach_of(nodes))
    settings = {"name": request.files[0].stem, "model": model, **_as_keys(parameters), **so_far.settings}
    settings, limits = with_limits(settings, float(demand["quantity"].sum()), len(nodes))
    case = Revision(settings, so_far.tables).preview(folder)
    if _has_depot(model) and (hours := opening_hours(orders, case)):
        parameters, settings, case = parameters | hours, settings | _as_keys(hours), with_overrides(case, hours)
    remarks.notes.append(
        f"Orders say nothing of prices or vehicles. Replace these placeholders in case.toml: "
        f"{', '.join(spelt_out(parameters))}."
    )
    if "x" in nodes:
        remarks.notes.append("x and y are taken to be kilometres (else: units.distance in case.toml).")
    remarks.notes.append(limits)
    return settings, case


def _as_keys(parameters: dict[str, Any]) -> dict[str, Any]:
    return {f"parameters.{key}": value for key, value in parameters.items()}
