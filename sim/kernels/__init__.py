"""Compiled bookkeeping of shipments: everything that is done for each one, rather than for each load.

The arrays are laid out in `sim.records`. These are the kernels that Python may call.
"""

from sim.kernels.admission import admit, announce, recall
from sim.kernels.loads import alight, alighting, board, carry, delay, survey
from sim.kernels.timing import drive, drive_hours
from sim.kernels.waiting import can_reroute, give_up, postpone, put_back, set_aside, top_up

__all__ = [
    "admit",
    "alight",
    "alighting",
    "announce",
    "board",
    "can_reroute",
    "carry",
    "delay",
    "drive",
    "drive_hours",
    "give_up",
    "postpone",
    "put_back",
    "recall",
    "set_aside",
    "survey",
    "top_up",
]
