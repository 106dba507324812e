"""A stored result as flat tables, in the order in which a reader wants them."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from models.case import Case
from models.plan import Plan, changes
from models.schema import format_clock
from twin.phrases import foremost
from twin.results import Comparison, Run, Simulation, bound_caveat
from twin.stops import by_the_clock, planned_stops
from twin.study import Study, contents_of
from twin.usage import units_of_limits

Stored = Run | Comparison | Study
Tables = dict[str, pd.DataFrame]
THEN = " > "


def tables_of(result: Stored) -> Tables:
    """Unless it is of a run, a table about plans begins with the column `plan`."""
    tables = {"summary": _summary(result)}
    if isinstance(result, Run):
        own = plan_tables(result.case, result.plan, result)
        tables |= {"figures": own.pop("figures"), "causes": result.causes} | own
    else:
        each = {name: plan_tables(result.case, *its) for name, its in plans_of(result).items()}
        kinds = dict.fromkeys(kind for its in each.values() for kind in its)
        stacked = {kind: _stacked({name: its[kind] for name, its in each.items() if kind in its}) for kind in kinds}
        own = (
            {"differences": _differences(result)}
            if isinstance(result, Comparison)
            else dict(contents_of(result).tables)
        )
        tables |= own | {f"plan_{name}" if name in own else name: table for name, table in stacked.items()}
    tables["nodes"] = result.case.nodes[["id", "name", "lat", "lon", "x", "y"]].dropna(axis=1, how="all")
    return {name: table for name, table in tables.items() if len(table)}


def plans_of(result: Stored) -> dict[str, tuple[Plan, Simulation | None]]:
    """Each plan by name, with its simulation if that was kept."""
    if isinstance(result, Study):
        kept = contents_of(result)
        return {name: (plan, None) for name, plan in kept.plans.items()} | {
            name: (its.plan, its) for name, its in kept.simulations.items()
        }
    simulations = result.plans if isinstance(result, Comparison) else {"plan": result}
    return {name: (its.plan, its) for name, its in simulations.items()}


def plan_tables(case: Case[Any], plan: Plan, simulation: Simulation | None) -> Tables:
    """The plan's decisions, with what the simulation measured of each beside it."""
    decided = {"hubs": hubs_of(case, plan, simulation), "services": services_of(plan, simulation)}
    decided["routings"] = _routings(case, plan, simulation)
    if simulation is None:
        return decided
    measured = {name: table for name, table in vars(simulation.outcome.tables).items() if name not in decided}
    measured["late_shipments"] = measured.pop("shipments")
    measured["limits"] = measured["limits"].assign(unit=measured["limits"]["resource"].map(units_of_limits(case)))
    for name, stops in (("stops", measured["stops"]), ("planned_stops", planned_stops(simulation.case, plan))):
        measured[name] = by_the_clock(case, stops)
    return {"figures": _figures(simulation), "costs": measured.pop("costs")} | decided | measured


def hubs_of(case: Case[Any], plan: Plan, simulation: Simulation | None) -> pd.DataFrame:
    names = dict(zip(case.ids, case.nodes["name"], strict=True))
    rows = [
        (
            hub.node,
            names.get(hub.node, ""),
            ", ".join(hub.serves),
            " to ".join(map(format_clock, hub.open or ())),
            hub.capacity,
            hub.crew,
            sum(fee.rate for fee in hub.fees if fee.per == "period"),
        )
        for hub in plan.facilities
    ]
    hubs = pd.DataFrame(rows, columns=["hub", "name", "serves", "open", "capacity", "crew", "fixed_cost"])
    return hubs.merge(simulation.outcome.tables.hubs, "left", "hub") if simulation and rows else hubs


def services_of(plan: Plan, simulation: Simulation | None) -> pd.DataFrame:
    modes = {vehicle.name: vehicle.mode for vehicle in plan.vehicles}
    rows = [
        (
            service.id,
            service.vehicle,
            modes.get(service.vehicle),
            THEN.join(service.stops),
            service.leaves.kind,
            ", ".join(map(format_clock, getattr(service.leaves, "at", ()))),
            getattr(service.leaves, "headway_minutes", None),
            getattr(service.leaves, "vehicles", None),
            service.fleet,
        )
        for service in plan.services
    ]
    columns = ["service", "vehicle", "mode", "stops", "leaves", "at", "headway_minutes", "vehicles", "fleet"]
    services = pd.DataFrame(rows, columns=columns)
    if simulation is None or not rows:
        return services
    return services.merge(simulation.outcome.tables.services.drop(columns=["vehicle", "mode"]), "left", "service")


def _routings(case: Case[Any], plan: Plan, simulation: Simulation | None) -> pd.DataFrame:
    """A plan kept without its simulation was made for other settings, whose demand is not known here."""
    services = {service.id: service for service in plan.services}
    rows = [
        (
            routing.origin,
            routing.destination,
            chain.share,
            THEN.join(changes(chain, services)),
            THEN.join(chain.services),
            routing.within_hours,
            "" if routing.by is None else format_clock(routing.by),
            chain.depot or routing.origin,
        )
        for routing in plan.routings
        for chain in routing.chains
    ]
    table = pd.DataFrame(
        rows, columns=["origin", "destination", "share", "via", "services", "within_hours", "by", "depot"]
    )
    if simulation and rows:
        demand = simulation.case.demand[table["origin"].map(case.index), table["destination"].map(case.index)]
        table.insert(2, "quantity", demand * table["share"])
    return table.assign(origin=table["depot"]).drop(columns="depot")


def _figures(simulation: Simulation) -> pd.DataFrame:
    planned = {"cost": simulation.plan.cost, "vmt": simulation.plan.vmt}
    return pd.DataFrame(
        {"measure": name, "planned": planned.get(name)} | asdict(getattr(simulation.outcome, name))
        for name in ("cost", "penalty", "vmt", "on_time", "co2_kg")
    )


def _differences(result: Comparison) -> pd.DataFrame:
    rows = [
        {"plan": result.main_name, "minus": name, "measure": measure}
        | (its if isinstance(its, dict) else {"mean": its})
        for name, differences in result.differences.items()
        for measure, its in asdict(differences).items()
    ]
    return pd.DataFrame(rows)


def _summary(result: Stored) -> pd.DataFrame:
    case, units = result.case, result.case.settings.units
    first_of_all = foremost(result.warnings)
    rows: list[tuple[str, object]] = [("warning", warning) for warning in first_of_all]
    rows += [("case", case.name), ("model", case.model)]
    if not isinstance(result, Run):
        rows.append(("verdict", result.verdict))
    simulations = {name: its for name, (_, its) in plans_of(result).items() if its}
    for name, its in simulations.items():
        figures = {
            "status": its.plan.status + (f" ({caveat})" if (caveat := bound_caveat(its.plan)) else ""),
            "hubs": ", ".join(its.plan.hubs),
            "planned cost": its.plan.cost,
            "simulated cost": its.outcome.cost.mean,
            "planned VMT": its.plan.vmt,
            "simulated VMT": its.outcome.vmt.mean,
            "share on time": its.outcome.on_time.mean,
        } | ({"share with no deadline": its.no_deadline} if its.no_deadline else {})
        figures |= {} if its.empty_vmt is None else {"simulated VMT, empty": its.empty_vmt}
        rows += [(f"{name}: {key}" if len(simulations) > 1 else key, value) for key, value in figures.items()]
    rows += [("currency", units.currency), ("unit of quantity", units.quantity), ("unit of distance", units.distance)]
    rows.append(("hours in a period", case.parameters.period_hours))
    for first in list(simulations.values())[:1]:
        rows += [(key, getattr(first, key)) for key in ("seed", "replications", "days", "warmup")]
    if isinstance(result, Comparison):
        rows += [(f"{name}: left out", reason) for name, reason in result.left_out.items()]
    rows += [("warning", warning) for warning in result.warnings if warning not in first_of_all]
    rows += [("run", result.id), ("created", result.created), ("freight-twin", result.versions.get("freight-twin"))]
    return pd.DataFrame(rows, columns=["item", "value"], dtype=object)


def _stacked(by_plan: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: table for name, table in by_plan.items() if len(table)}
    return pd.concat(filled, names=["plan"]).reset_index(level="plan") if filled else pd.DataFrame()
