"""What a hub-median plan is measured against."""

from models.direct import direct_plan
from models.hub_median.parameters import HubMedianCase, deadline_of, truck_of
from models.hubs.parameters import CUT_OFF
from models.model import Baseline
from models.plan import Charge, Plan, WhenComplete


def direct(case: HubMedianCase) -> Plan:
    def tariff(i: int, j: int) -> tuple[Charge, ...]:
        return (Charge(component="direct", per="unit", rate=case.parameters.collection * float(case.distance[i, j])),)

    plan = direct_plan(case, truck_of(case), tariff, deadline_of(case), CUT_OFF)
    # As the hub network's lanes do. Holding a truck for freight that cannot come would only make it late.
    lanes = (lane.model_copy(update={"leaves": WhenComplete(whole_trips=False)}) for lane in plan.services)
    return plan.model_copy(update={"services": tuple(lanes)})


BASELINES = {"direct": Baseline(build=direct)}
