"""The layouts of the arrays in which freight is kept. Times are hours from the first period's start."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Floats, Ints

Records = NDArray[Any]
Chart = tuple[Records, Records, Floats, Floats]
"""What a dispatcher knows of the network: steps, queues, departure times, and speeds by hour."""

NONE = -1
"""No row, step or queue."""
NO_ROUTE = -2
"""The first step of freight that the plan has no routing for."""
SLACK = 1e-7
"""Rounding error that is forgiven, in hours or in quantity."""
ROUND_HOURS = 0.25
"""A dispatcher who gives up on a taxi for one parcel does so for all that would follow within this time."""


class State(IntEnum):
    FREE = 0
    LIVE = 1
    DELIVERED = 2
    UNDELIVERED = 3


class Phase(IntEnum):
    """Where a live shipment is. It is on the calendar while it is new, arriving, being sorted, or ready."""

    NEW = 0
    ARRIVING = 1
    AT_DOOR = 2
    UNSORTED = 3
    SORTING = 4
    READY = 5
    QUEUED = 6
    ABOARD = 7


class Reason(IntEnum):
    """The delay that used up the last of a shipment's spare time."""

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
    SORTER = 15
    STORAGE = 16
    NO_HIRE = 17
    LEAD = 18
    BERTH = 19
    VEHICLE_LATE = 20
    REST = 21
    PUT_OFF = 22


REASONS = {
    Reason.HELD: "held too long for a fuller or cheaper vehicle",
    Reason.TIGHT: "its route is too slow for the deadline at that hour, even without waiting",
    Reason.MISSED: "missed the last departure that was in time",
    Reason.VEHICLE_LATE: "its vehicle came late to collect it",
    Reason.FULL: "left behind by a full vehicle",
    Reason.TRAFFIC: "slowed by traffic",
    Reason.PARKING: "slowed by parking at an earlier stop",
    Reason.REST: "its driver had to rest",
    Reason.DOCK: "waited for a dock, or to be unloaded",
    Reason.SORTER: "waited to be sorted",
    Reason.STORAGE: "waited for room in a full hub",
    Reason.CREW: "waited for the crew",
    Reason.FLEET: "waited for a free vehicle",
    Reason.NO_HIRE: "no more vehicles could be hired",
    Reason.PUT_OFF: "put off to a later day, for want of room or of a vehicle",
    Reason.LEAD: "waited for a hired vehicle to come",
    Reason.BERTH: "a hub on its lane could take no more vehicles",
    Reason.CLOSED: "reached a hub that was closed",
    Reason.OUTAGE: "waited for a disruption to end",
    Reason.DIVERTED: "sent round a disruption",
    Reason.STORM: "slowed by a storm",
    Reason.NO_ROUTE: "the plan has no route for it",
    Reason.STRANDED: "still waiting for room on a vehicle when the run ended",
}

RIDES_KEPT = 5
"""A shipment remembers its first four rides, and its last."""

SHIPMENT = np.dtype(
    [
        ("key", "f8"),  # its order in its heap: on the calendar, when it is next handled; in a queue, `leave_by`
        ("left", "i4"),  # its links in that heap; aboard a vehicle, `left` is the next row of the load
        ("right", "i4"),
        ("step", "i4"),
        ("day", "i4"),
        ("quantity", "f8"),
        ("due", "f8"),
        ("destination", "i4"),
        ("phase", "i1"),
        ("state", "i1"),
        ("reason", "i1"),
        ("rides", "i1"),  # how many of `rode` are filled
        ("released", "f8"),
        ("ready", "f8"),  # since when it has been in its phase; in the end, when it was delivered
        ("leave_by", "f8"),  # when the dispatcher wants it gone; NaN until that is decided
        ("lost", "f8"),  # the hours behind `reason`; infinite once it can no longer be in time
        ("origin", "i4"),
        ("place", "i4"),  # the node at which `reason` arose
        ("number", "i4"),  # in order of release
        ("incident", "i4"),  # the last that touched it
        ("rode", "i4", RIDES_KEPT),  # the queues that it has left on a vehicle
        ("held", "?"),  # but for that incident, it would not be waiting here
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
        ("sorting", "f8"),  # kept in hand for the sorter there: the time that one full load takes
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

# Freight that waits for one service at one of its stops. After those come each hub's door, each hub's sorter, and
# last the calendar: the heap of freight that is not ready yet.
QUEUE = np.dtype(
    [
        ("node", "i4"),
        ("holds", "?"),  # freight waits here by choice
        ("unsure", "?"),  # perhaps no vehicle will come
        ("awaits", "?"),  # its dispatcher wants to know when all of a day's freight has come
        ("spot", "?"),  # an extra vehicle can be hired between the timetable's
        ("by_day", "?"),  # a load has freight of one day only
        ("any_order", "?"),  # nothing depends on the order in which a load comes off
        ("longest_wait", "f8"),
        ("lead", "f8"),  # hours from calling a spot vehicle until it is here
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
        ("last_left", "f8"),
        ("short_until", "f8"),  # until when its dispatcher could get no vehicle,
        ("short_of", "i4"),  # and the `Reason`
        ("displaced", "f8"),  # how much of that would have gone, but for the backlog of an incident
        ("incident", "i4"),
        ("wake_load", "f8"),  # its dispatcher wants to know when the load reaches this,
        ("wake_time", "f8"),  # or when freight comes that must leave before this
    ],
    align=True,
)

# A node. At a hub, freight that changes service passes the door, the sorter and the handling in turn.
HUB = np.dtype(
    [
        ("storage", "f8"),
        ("rate", "f8"),  # of the sorter
        ("handling", "f8"),  # hours from the sorter until freight can leave
        ("transfer", "f8"),  # the least hours from the door until then
        ("door", "i4"),  # the queue of freight that waits for room
        ("sorter", "i4"),  # and of freight that waits to be sorted
        ("last_ready", "i4"),  # the shipment that it last put on the calendar
        ("sorting", "?"),
        ("watched", "?"),  # someone wants to know when freight has to wait for room,
        ("ticket", "f8"),  # or when `entered` reaches this
        ("on_hand", "f8"),
        ("entered", "f8"),  # ever
        ("hour", "f8"),  # the start of the hour that `inflow` is for
        ("inflow", "f8"),
        ("busiest", "f8"),  # this and the rest are of the measured days: the most to be sorted in an hour,
        ("peak", "f8"),  # the most on hand,
        ("sorted", "f8"),
        ("sort_waited", "f8"),  # and quantity times hours
        ("stored", "f8"),
        ("door_waited", "f8"),
    ],
    align=True,
)

# For each line's queue, its first hop. The kernels dispatch and drive a compiled lane without Python.
LANE = np.dtype(
    [
        ("compiled", "?"),
        ("in_traffic", "?"),
        ("end", "i4"),
        ("link", "i4"),
        ("hours", "f8"),
        ("room", "f8"),
        ("full", "f8"),  # the load at which a vehicle leaves without more ado
        ("break_even", "f8"),  # below this load, freight should go another way if it can
        ("taxis_a_day", "f8"),
        ("willing", "f8"),
        ("taxis", "i8"),  # how many have been drawn
        ("taxi_days", "f8"),  # when the last of those passes, in days of evenly spread taxis
        ("next_taxi", "f8"),  # when the last willing one passes
    ],
    align=True,
)

# What is the same throughout a replication.
TERMS = np.dtype(
    [
        ("caution", "f8"),  # the dispatcher reckons with roads that take this many times their mean
        ("hold", "f8"),
        ("warmup", "i8"),
        ("measured_from", "f8"),
        ("horizon", "f8"),
        ("key", "i8"),  # of its luck
        ("trip_spread", "f8"),  # the standard deviation of the logarithm of one trip's time
        ("day_spread", "f8"),
    ],
    align=True,
)

# For each day of release and each line's queue. The last three are of compiled trips alone.
TALLY = np.dtype(
    [
        ("expected", "i8"),
        *((name, "f8") for name in ("admitted", "carried", "transferred", "waited", "trips", "hours", "loaded")),
    ]
)


class Floor(NamedTuple):
    """All that the kernels know of one replication."""

    rows: Records
    steps: Records
    queues: Records
    times: Floats
    speeds: Floats
    """The speed factor's integral from midnight to each hour."""
    hubs: Records
    lanes: Records
    tally: Records
    cleared: Floats
    """For each incident, when the last of its backlog left."""
    looks: Floats
    """For each queue, when its dispatcher next looks at it."""
    soonest: Ints
    """A tournament over `looks`, whose winner is at position 1."""
    drives: Ints
    """For each link, how often it has been driven."""
    taxis: Floats
    """The integral of the taxis' daily profile."""
    terms: Records
