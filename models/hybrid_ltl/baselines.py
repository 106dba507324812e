"""What a hybrid-ltl plan is measured against: its two pure forms."""

from functools import partial

from models.direct import direct_plan
from models.hubs.parameters import CUT_OFF
from models.hybrid_ltl.conversion import tariff
from models.hybrid_ltl.network import time_limits
from models.hybrid_ltl.parameters import HybridLtlCase
from models.model import Baseline
from models.plan import Plan


def direct(case: HybridLtlCase) -> Plan:
    """With the same weight breaks, time limits and way of leaving, so that only the routes differ."""
    truck = case.parameters.truck.vehicle(case.settings.units)
    return direct_plan(case, truck, partial(tariff, case), time_limits(case), CUT_OFF)


BASELINES = {
    "direct": Baseline(build=direct),
    "hubs-only": Baseline(overrides=lambda case: {"direct": False}),
}
