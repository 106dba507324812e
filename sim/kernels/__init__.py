"""Compiled bookkeeping of shipments: everything that is done for each one, rather than for each load.

The arrays are laid out in `sim.records`. These are the kernels that Python may call.
"""

from sim.kernels.admission import advance, announce, backlog, recall
from sim.kernels.agenda import look_at
from sim.kernels.lanes import depart
from sim.kernels.loads import alight, alighting, board, delay, survey
from sim.kernels.luck import drive_in_traffic, next_taxi
from sim.kernels.timing import drive
from sim.kernels.waiting import beyond, can_reroute, give_up, postpone, put_back, set_aside, top_up

__all__ = [
    "advance",
    "alight",
    "alighting",
    "announce",
    "backlog",
    "beyond",
    "board",
    "can_reroute",
    "delay",
    "depart",
    "drive",
    "drive_in_traffic",
    "give_up",
    "look_at",
    "next_taxi",
    "postpone",
    "put_back",
    "recall",
    "set_aside",
    "survey",
    "top_up",
]
