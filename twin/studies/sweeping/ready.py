"""The papers' experiments, as sweeps of the demos."""

from collections.abc import Mapping
from dataclasses import dataclass

from models.errors import InputError
from twin.defaults import REPLICATIONS
from twin.files.findings import did_you_mean, listed


@dataclass(frozen=True)
class Ready:
    demo: str
    question: str
    vary: Mapping[str, str]
    """Each key's values, as `--vary` takes them."""
    together: bool = False
    against: tuple[str, ...] = ()
    show: tuple[str, ...] = ()
    replications: int = REPLICATIONS


PAPERS = {
    "city": "Ji et al. 2020",
    "downtown": "Kaisar and Charisis 2020",
    "coast": "Zameni and Razmi",
    "region": "Wu, Ba and He 2023",
    "country": "Serper and Alumur",
}
"""For each demo, the paper whose model it has."""

_TRUCKS_SAVED = ("carried", "truck_freight_saved", "truck_trips_saved")
_CITY_REPLICATIONS = 5  # a day of its 25,000 parcels is the slowest to simulate, and the least noisy

STUDIES = {
    "hubs": Ready(
        "city",
        "How many hubs pay for themselves?",
        {"hubs": "5,10,15,20,23,26"},
        show=("costs", "carried"),
        replications=_CITY_REPLICATIONS,
    ),
    "willingness": Ready(
        "city",
        "What do willing taxi drivers save, and where?",
        {"taxi.willing": "0:1:0.25"},
        show=_TRUCKS_SAVED,
        replications=_CITY_REPLICATIONS,
    ),
    "incentive": Ready(
        "city",
        "Which incentive is best, if willingness rises with it?",
        {"taxi.incentive": "0:0.1:0.025", "taxi.willing": "0:1:0.25"},
        together=True,
        show=_TRUCKS_SAVED,
        replications=_CITY_REPLICATIONS,
    ),
    "demand": Ready(
        "downtown",
        "At what demand do micro-hubs and routing break even?",
        {"demand_factor": "0.7,1,1.3,2.5,4"},
        against=("vrptw",),
    ),
    "slot-length": Ready(
        "downtown",
        "Do longer leases make micro-hubs cheaper?",
        {"slot_hours": "1,2,4,6"},
        against=("vrptw",),
    ),
    "hub-capacity": Ready(
        "downtown",
        "Do larger rooms make micro-hubs cheaper?",
        {"hub_capacity_factor": "0.25,0.5,0.7,1,1.3"},
        against=("vrptw",),
    ),
    "mode-costs": Ready(
        "coast",
        "What is a cheaper ship or plane worth, by number of hubs?",
        {"hubs": "3,4,5", "modes.ship.cost_factor": "0.3,0.15", "modes.air.cost_factor": "3,0.75"},
        show=("carried",),
    ),
    "lead-time": Ready(
        "coast",
        "What does a shorter lead time cost, and when is it out of reach?",
        {"hubs": "3,4,6", "lead_hours": "16,20,22,30"},
        show=("carried",),
    ),
    "multimodal": Ready(
        "coast",
        "Do ships and planes beat trucks alone?",
        {"hubs": "3,4,5,6"},
        against=("trucks-only",),
        show=("carried",),
    ),
    # As in the paper, the tiers stand as 2 : 3 : 4, and the uniform limit is the middle one.
    "time-limits": Ready(
        "region",
        "What do time limits tiered by distance cost, and how do routes change?",
        {"time_limits": "[[0,15]], [[0,10],[300,15],[600,20]], [[0,72]], [[0,48],[300,72],[600,96]]"},
        against=("direct",),
        show=("routes", "transfers"),
    ),
    "hub-costs": Ready(
        "country",
        "Do dearer hubs mean fewer hubs and more planes?",
        {"hub_cost_factor": "0.25,0.5,1,1.5,3,6"},
        show=("trips",),
    ),
    "vehicle-costs": Ready(
        "country",
        "How does the fleet change with the vehicles' fixed costs?",
        {
            "vehicles.plane.fixed": "1200:3600:600",
            "vehicles.trailer.fixed": "160:480:80",
            "vehicles.truck.fixed": "110:330:55",
        },
        together=True,
        show=("trips",),
    ),
    "docks": Ready(
        "country",
        "What do tight docks cost, against loose ones?",
        {"hub_capacity_factor": "0.35,0.5,0.75,1,2"},
        show=("trips",),
    ),
}


def ready(name: str) -> Ready:
    if name not in STUDIES:
        hint = did_you_mean(name, STUDIES, f"Choose {listed(list(STUDIES), 'or')}.")
        raise InputError(f'--study: "{name}" is not a ready study.{hint}')
    return STUDIES[name]
