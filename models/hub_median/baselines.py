"""What a hub-median plan is measured against."""

from models.direct import direct_plan
from models.hub_median.parameters import HubMedianCase, deadline_of, truck_of
from models.hubs.parameters import CUT_OFF
from models.model import Baseline
from models.plan import Charge, Plan


def direct(case: HubMedianCase) -> Plan:
    def tariff(i: int, j: int) -> tuple[Charge, ...]:
        return (Charge(component="direct", per="unit", rate=case.parameters.collection * float(case.distance[i, j])),)

    return direct_plan(case, truck_of(case), tariff, deadline_of(case), CUT_OFF)


BASELINES = {"direct": Baseline(build=direct)}
