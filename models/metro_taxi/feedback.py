"""What the simulation teaches a metro-taxi case: the taxis that really meet parcels, and the room that trucks waste.

Neither can be told to the optimiser as a case, so these redesigns carry their plans.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.case import Floats, Ints
from models.feedback import Measurements, Redesign
from models.metro_taxi.audit import audit
from models.metro_taxi.conversion import to_plan
from models.metro_taxi.greedy import greedy_hubs
from models.metro_taxi.network import FIRST, LAST, Network, by_role, network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.metro_taxi.relaxation import SETTLE, Effort, Relaxation
from models.metro_taxi.rerouting import reroute
from models.metro_taxi.supply import Supply
from models.metro_taxi.swaps import Choice, Judge, local_optima

CROWDED = 0.8
"""On a link that is planned to this share of its allowance, a taxi that takes nothing came at the wrong hour."""
BOLDNESS = 1.08
"""Even a crowded link is sometimes empty, so the taxis measured there are a little fewer than could be had."""
WORK_ON_HUBS = 4e9


@dataclass(frozen=True)
class Lessons:
    usable: Floats
    """By role, the share of willing taxis that pass while parcels can be waiting."""
    empty_trips: Floats
    """By role, the room that a truck lane leaves unused in a period, in trucks."""
    wait_hours: float
    demand_spread: float


def redesigns(case: MetroTaxiCase, measured: Measurements) -> Iterator[Redesign]:
    offer = Offer(case)
    network, lessons = network_of(offer), _lessons(offer, measured)
    hubs = _hubs_of(case, network, measured)
    bold = replace(lessons, usable=lessons.usable * BOLDNESS)
    yield _redesign(offer, network.only(hubs), bold, measured)
    if set(others := _better_hubs(offer, network, hubs, lessons)) != set(hubs):
        yield _redesign(offer, network.only(others), bold, measured)
    yield _redesign(offer, network.only(hubs), replace(lessons, empty_trips=lessons.empty_trips / 2), measured)


def _lessons(offer: Offer, measured: Measurements) -> Lessons:
    case, plan = offer.case, measured.plan
    p, spread, hubs = case.parameters, case.settings.uncertainty, set(plan.hubs)
    lanes = [lane for lane in plan.services if (lane.stops[0] in hubs) != (lane.stops[-1] in hubs)]
    start, end = ([case.index[lane.stops[stop]] for lane in lanes] for stop in (0, -1))
    links = measured.services.loc[[lane.id for lane in lanes]].assign(
        role=[LAST if lane.stops[0] in hubs else FIRST for lane in lanes], allowance=offer.allowance[start, end]
    )
    crowded = links[(links["vehicle"] == "taxi") & (links["planned"] >= CROWDED * links["allowance"])]
    taxis = crowded.groupby("role")[["trips", "allowance"]].sum()
    usable = taxis["trips"] * p.taxi.capacity / taxis["allowance"]
    trucks = links[(links["vehicle"] == "truck") & (links["trips"] > 0)]
    empty_trips = (trucks["trips"] - trucks["carried"] / p.truck.capacity).groupby(trucks["role"]).mean()
    return Lessons(
        usable=usable.reindex([FIRST, LAST]).fillna(spread.taxi_scale).to_numpy(float),
        empty_trips=empty_trips.reindex([FIRST, LAST]).fillna(0.0).clip(lower=0.0).to_numpy(float),
        wait_hours=p.deadline_hours / 2 * plan.dispatch.hold,  # a first and a last leg share a parcel's time
        demand_spread=float(np.hypot(measured.demand_spread, spread.origin_cv)),
    )


def _supply(offer: Offer, network: Network, lessons: Lessons) -> Supply:
    """Loads stay those of the case's demand: more demand in the simulation is as good as fewer seats."""
    p, spread = offer.case.parameters, offer.case.settings.uncertainty
    seats = by_role(offer.allowance, network.nodes)
    per_hour = seats / p.taxi.capacity * spread.taxi_scale / p.period_hours
    return Supply(
        seats=seats * lessons.usable[:, None, None] / (spread.demand_scale or 1.0),
        meets=-np.expm1(-per_hour * lessons.wait_hours),
        taxi_capacity=p.taxi.capacity,
        demand_spread=lessons.demand_spread,
    )


def _hubs_of(case: MetroTaxiCase, network: Network, measured: Measurements) -> Ints:
    """The plan's, unless the case does not allow them."""
    count, forced = case.parameters.hubs, len(case.forced)
    hubs = np.flatnonzero(np.isin(network.nodes, [case.index[hub] for hub in measured.plan.hubs]))
    allowed = len(hubs) == count and (hubs < forced).sum() == forced
    return hubs if allowed else greedy_hubs(network, count, forced)


def _better_hubs(offer: Offer, network: Network, hubs: Ints, lessons: Lessons) -> Ints:
    """The model's own swaps, with each link allowed only what its taxis would really take."""
    taken, _ = _supply(offer, network, lessons).take(network.allowance)
    network = network._replace(allowance=taken.clip(0.0, network.allowance))
    effort, present = Effort(lambda: False, WORK_ON_HUBS), network.only(hubs)
    start = Choice(hubs, Relaxation(present, present.mean_price()).ascend(SETTLE, effort))
    ranked = np.argsort(network.hub_cost - (network.allowance * (network.truck - network.taxi)).sum(axis=(0, 2)))
    *_, best = local_optima(start, ranked, Judge(network, len(offer.case.forced)), np.random.default_rng(0), effort)
    return best.hubs


def _redesign(offer: Offer, network: Network, lessons: Lessons, measured: Measurements) -> Redesign:
    case = offer.case
    flows = reroute(network, _supply(offer, network, lessons), lessons.empty_trips * case.parameters.truck.capacity)
    plan = to_plan(offer, flows, None)

    words = f"rerouted for trucks that leave {lessons.empty_trips.mean():.2f} of a load empty on each lane"
    if network.allowance.any():
        words += f", and for the {min(lessons.usable.mean(), 1):.0%} of willing taxis that pass when parcels wait"
    if opened := [hub for hub in plan.hubs if hub not in measured.plan.hubs]:
        words = f"{'hubs' if opened[1:] else 'a hub'} moved to {', '.join(opened)}; {words}"
    return Redesign(words, case, measured.successor(plan, audit(case, plan)))
