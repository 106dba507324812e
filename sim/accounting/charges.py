"""The bill of one replication item by item, each with the hours over which it ran up and the day that pays for it.

The ledger prices a day's totals. This prices the same work piece by piece, so each day's charges add up to its cost.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from models.case import Floats
from models.plan import SPOT
from sim.accounting.billing import (
    HIRED_CREW,
    OVERTIME,
    RETURNS,
    crew_fees,
    facility_costs,
    hired_crew_costs,
    hourly_rates,
    open_hours,
    salaried_components,
    weight_break,
)
from sim.network.lines import Network
from sim.records import NONE

COLUMNS = {"day": int, "component": "category", "start": float, "end": float, "cost": float, "hop": int}


class LateJob(NamedTuple):
    """Work at a hub that ended so many hours after it closed."""

    hours: float
    crew: bool
    closes: float


def charges_of(
    network: Network,
    hops: pd.DataFrame,
    legs: pd.DataFrame,
    shipments: pd.DataFrame,
    late_jobs: Mapping[tuple[int, int], Sequence[LateJob]],
    periods: int,
) -> pd.DataFrame:
    """Return the table of `COLUMNS`, by start. `hop` is the row of the drive that a charge is for, or `NONE`."""
    own = [*_standing(network, periods), *_overtime(network, late_jobs), *_hired_crew(network)]
    parts = [
        *_tariffs(network, hops, legs),
        *_handling(network, legs, shipments),
        pd.DataFrame(own, columns=list(COLUMNS)[:-1]).assign(hop=NONE),
    ]
    names = pd.CategoricalDtype(sorted({name for part in parts for name in part["component"].unique()}))
    parts = [part.loc[part["cost"] != 0, list(COLUMNS)].astype(COLUMNS | {"component": names}) for part in parts]
    return pd.concat(parts).sort_values("start", kind="stable", ignore_index=True)


def _tariffs(network: Network, hops: pd.DataFrame, legs: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield the services' charges: a trip's and a unit's on leaving, and those of distance and hours on the way."""
    tariffs, spot_factor = _tariff_table(network), network.settings.operations.spot_factor
    carried = legs.groupby(["line", "day"])["quantity"].sum().rename("carried")
    drives = hops[["booked_line", "day", "spot", "returning", "depart"]].set_axis(
        ["line", "day", "spot", "returning", "start"], axis=1
    )
    drives = drives.assign(hop=hops.index)
    setting_out = ~hops["trip"].duplicated() & ~hops["returning"]
    boarded = legs.groupby(["line", "day", "hop", "depart"], as_index=False)["quantity"].sum()
    boarded = boarded.rename(columns={"depart": "start", "quantity": "amount"}).assign(spot=False, returning=False)
    work = {
        "trip": drives.assign(end=hops["depart"], amount=hops["vehicles"] * setting_out),
        "distance": drives.assign(end=hops["arrive"], amount=hops["vehicles"] * hops["distance"]),
        "hour": drives.assign(end=hops["until"], amount=hops["vehicles"] * hops["hours"]),
        "unit": boarded.assign(end=boarded["start"]),
        "hire": drives.assign(end=hops["depart"], amount=hops["vehicles"] * (setting_out & hops["spot"])),
        "premium": drives.assign(end=hops["depart"], amount=hops["peak"] * (setting_out & hops["spot"])),
    }
    for per, done in work.items():
        items = done[done["amount"] != 0].merge(tariffs[tariffs["per"] == per], on="line")
        cost = items["amount"] * items["rate"] * _weight_breaks(network, items.join(carried, on=["line", "day"]))
        cost *= np.where(items["spot"], spot_factor - (per == "premium"), 1.0)
        component = items["component"].mask(items["spot"], SPOT).mask(items["returning"], RETURNS)
        yield items.assign(cost=cost, component=component)


def _tariff_table(network: Network) -> pd.DataFrame:
    """Return every line's charges. A hired vehicle that is priced by its load alone has a "premium" on that load."""
    rows = []
    for line in network.lines:
        salaried = salaried_components(network, line)
        if fee := network.hire_fee(line):
            rows.append((line.number, NONE, "hire", SPOT, fee, False))
        for place, charge in enumerate(line.service.tariff):
            if charge.per != "hour" or charge.component not in salaried:
                kinds = ["unit", "premium"] if charge.per == "unit" and not line.trip_price else [charge.per]
                terms = (charge.component, charge.rate, bool(charge.discounts))
                rows += [(line.number, place, per, *terms) for per in kinds]
    kinds_of = {"line": int, "place": int, "per": str, "component": str, "rate": float, "breaks": bool}
    return pd.DataFrame(rows, columns=list(kinds_of)).astype(kinds_of)


def _weight_breaks(network: Network, items: pd.DataFrame) -> Floats:
    """Return each item's factor, which its line has won with all that it `carried` for the item's day."""
    factor, carried = np.ones(len(items)), items["carried"].fillna(0.0).to_numpy(float)
    discounted = items[items["breaks"] & ~items["returning"]]
    for (line, place), rows in discounted.groupby(["line", "place"]).groups.items():
        factor[rows] = weight_break(network.lines[line].service.tariff[place], carried[rows])
    return factor


def _handling(network: Network, legs: pd.DataFrame, shipments: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield the hubs' fees for freight: when it is released there, and when it leaves on another service."""
    fees = [(node, fee.per, fee.component, fee.rate) for node, hub in network.hubs.items() for fee in hub.fees]
    table = pd.DataFrame(fees, columns=["origin", "per", "component", "rate"]).astype({"origin": int, "rate": float})
    first_hop = legs[legs["first"]].set_index("shipment")["hop"].reindex(shipments["shipment"], fill_value=NONE)
    handled = {
        "release": shipments.assign(start=shipments["released"], hop=first_hop.to_numpy()),
        "transfer": legs.assign(start=legs["depart"])[~legs["first"]],
    }
    for per, freight in handled.items():
        charged = table[table["per"] == per]
        freight = freight[freight["origin"].isin(charged["origin"])]
        items = freight.groupby(["origin", "day", "hop", "start"], as_index=False)["quantity"].sum().merge(charged)
        yield items.assign(end=items["start"], cost=items["quantity"] * items["rate"])


def _standing(network: Network, periods: int) -> Iterator[tuple[Any, ...]]:
    """Yield what is paid with or without freight: over a hub's opening hours if it has any, else over the period."""
    nothing = np.zeros((1, len(network.ids)))
    rest = {component: float(cost[0]) for component, cost in facility_costs(network, nothing, nothing).items()}
    costs: dict[tuple[str, float, float], float] = defaultdict(float)
    for hub in network.hubs.values():
        if hub.open:
            wages = [
                (fee.component, fee.rate * (hub.crew or 0) * open_hours(network, hub))
                for fee in crew_fees(network, hub)
            ]
            for component, cost in [*((fee.component, fee.rate) for fee in hub.fees if fee.per == "period"), *wages]:
                costs[component, *hub.open] += cost
                rest[component] -= cost
    costs |= {(component, 0.0, network.period): cost for component, cost in rest.items() if abs(cost) > 1e-9}
    for day in range(periods + 1):  # The last day's work runs on into the next.
        for (component, opens, closes), cost in costs.items():
            yield day, component, day * network.period + opens, day * network.period + closes, cost


def _hired_crew(network: Network) -> Iterator[tuple[Any, ...]]:
    for day, node, cost in hired_crew_costs(network):
        opens, closes = network.hubs[node].open or (0.0, network.period)
        yield day, HIRED_CREW, day * network.period + opens, day * network.period + closes, cost


def _overtime(network: Network, late_jobs: Mapping[tuple[int, int], Sequence[LateJob]]) -> Iterator[tuple[Any, ...]]:
    """Yield the room's rent from closing until its last job ends, and each of the crew's wages until their own does."""
    factor = network.settings.operations.overtime_factor
    for (day, node), jobs in late_jobs.items():
        hub = network.hubs[node]
        rent, wage = hourly_rates(network, hub)
        crews = heapq.nlargest(network.crew(day, node), (job for job in jobs if job.crew))
        for rate, job in [(rent, max(jobs)), *((wage, job) for job in crews)]:
            yield day, OVERTIME, job.closes, job.closes + job.hours, factor * rate * job.hours
