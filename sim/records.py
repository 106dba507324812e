"""The layouts of the arrays in which freight is kept. Times are hours from the first period's start."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.case import Floats

Records = NDArray[Any]
Chart = tuple[Records, Records, Floats, Floats]
"""What a dispatcher knows of the network: steps, queues, departure times, and speeds by hour."""

NONE = -1
"""No row, step or queue."""
NO_ROUTE = -2
"""The first step of freight that the plan has no routing for."""
SLACK = 1e-7
"""Rounding error that is forgiven, in hours or in quantity."""


class State(IntEnum):
    FREE = 0
    LIVE = 1
    DELIVERED = 2
    UNDELIVERED = 3


class Reason(IntEnum):
    """What cost a shipment the most time that it could not spare."""

    HELD = 0
    TIGHT = 1
    MISSED = 2
    FULL = 3
    TRAFFIC = 4
    DOCK = 5
    CREW = 6
    FLEET = 7
    CLOSED = 8
    NO_ROUTE = 9
    STRANDED = 10
    PARKING = 11
    OUTAGE = 12
    DIVERTED = 13
    STORM = 14


REASONS = {
    Reason.HELD: "held too long for a fuller or cheaper vehicle",
    Reason.TIGHT: "its route is too slow for the deadline at that hour, even without waiting",
    Reason.MISSED: "missed the last departure that was in time",
    Reason.FULL: "left behind by a full vehicle",
    Reason.TRAFFIC: "slowed by traffic",
    Reason.PARKING: "slowed by parking at an earlier stop",
    Reason.DOCK: "waited for a dock, or to be unloaded",
    Reason.CREW: "waited for the crew",
    Reason.FLEET: "waited for a free vehicle",
    Reason.CLOSED: "reached a hub that was closed",
    Reason.OUTAGE: "waited for a disruption to end",
    Reason.DIVERTED: "sent round a disruption",
    Reason.STORM: "slowed by a storm",
    Reason.NO_ROUTE: "the plan has no route for it",
    Reason.STRANDED: "still waiting for room on a vehicle when the run ended",
}

SHIPMENT = np.dtype(
    [
        ("key", "f8"),  # its order in its heap: on the calendar, `ready`; in a queue, `leave_by`
        ("left", "i4"),  # its links in that heap; aboard a vehicle, `left` is the next row of the load
        ("right", "i4"),
        ("step", "i4"),
        ("day", "i4"),
        ("quantity", "f8"),
        ("released", "f8"),
        ("due", "f8"),
        ("ready", "f8"),  # since when it could leave where it is; in the end, when it was delivered
        ("leave_by", "f8"),  # when the dispatcher wants it gone; NaN until that is decided
        ("lost", "f8"),  # the hours behind `reason`
        ("origin", "i4"),
        ("destination", "i4"),
        ("first_queue", "i4"),
        ("last_queue", "i4"),
        ("place", "i4"),  # the node at which `reason` arose
        ("number", "i4"),  # in order of release
        ("incident", "i4"),  # the last that touched it
        ("held", "?"),  # but for that incident, it would not be waiting here
        ("reason", "i1"),
        ("state", "i1"),
    ],
    align=True,
)

# One ride on the way to a destination. A chain is a linked list of steps, and chains share their tails.
STEP = np.dtype(
    [
        ("remaining", "i4"),  # steps after this one
        ("holds", "i4"),  # how many of those hold freight for a vehicle
        ("holds_too", "?"),
        ("queue", "i4"),
        ("alight", "i4"),  # position among the service's stops
        ("next", "i4"),
        ("backup", "i4"),  # another way from the same place
        ("shunned", "?"),  # take the backup at once if there is time for it
        ("in_traffic", "?"),
        ("hours", "f8"),  # under way: at the vehicle's own speed if in traffic, else as planned
        ("dwell", "f8"),  # expected from arrival until it can leave again
        ("opens", "f8"),  # its service is stopped until then
        ("hub_opens", "f8"),  # the hub that it leaves from is closed until then
        ("clear", "f8"),  # from then on, nothing stops its service or any later step
        ("diversion", "i4"),  # meanwhile, a way from the same place that is open
        ("incident", "i4"),
    ],
    align=True,
)
UNBLOCKED = (-np.inf, -np.inf, -np.inf, NONE, NONE)
"""The last fields of a step that no outage touches."""

# Freight that waits for one service at one of its stops. The array's last record is the calendar: the heap of
# freight that is not ready yet.
QUEUE = np.dtype(
    [
        ("node", "i4"),
        ("holds", "?"),  # freight waits here by choice
        ("unsure", "?"),  # perhaps no vehicle will come
        ("awaits", "?"),  # its dispatcher wants to know when all of a day's freight has come
        ("spot", "?"),  # an extra vehicle can be hired between the timetable's
        ("by_day", "?"),  # a load has freight of one day only
        ("longest_wait", "f8"),
        ("allowance", "f8"),
        ("times_from", "i4"),  # its slice of the departure times, empty without a timetable
        ("times_to", "i4"),
        ("cycle", "f8"),  # hours after which those times repeat
        ("cycle_start", "f8"),  # when the plan expects each cycle's freight
        ("feeder", "i4"),  # first of the queues whose freight may fill a vehicle that leaves from here
        ("next_feeder", "i4"),
        ("head", "i4"),
        ("load", "f8"),
        ("left_full", "f8"),  # when a vehicle last left freight behind
        ("displaced", "f8"),  # how much of that would have gone, but for the backlog of an incident
        ("incident", "i4"),
        ("wake_load", "f8"),  # its dispatcher wants to know when the load reaches this,
        ("wake_time", "f8"),  # or when freight comes that must leave before this
        ("woken", "?"),
    ],
    align=True,
)

# For each day of release and each queue.
TALLY = np.dtype([("expected", "i8"), ("admitted", "f8"), ("carried", "f8"), ("transferred", "f8"), ("waited", "f8")])
