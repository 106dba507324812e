"""What a metro-taxi plan is measured against."""

from models.direct import direct_plan
from models.metro_taxi.conversion import RELEASE
from models.metro_taxi.offer import Offer
from models.metro_taxi.parameters import MetroTaxiCase
from models.model import Baseline
from models.plan import Plan


def direct(case: MetroTaxiCase) -> Plan:
    offer = Offer(case)
    truck = next(vehicle for vehicle in offer.vehicles() if vehicle.name == "truck")
    hours = case.parameters.deadline_hours
    return direct_plan(case, truck, lambda i, j: offer.truck_lane(i, j).tariff, hours, RELEASE)


BASELINES = {
    # The table goes too, since a link's own `willing` cell would outlive the override.
    "trucks-only": Baseline(overrides=lambda case: {"taxi.willing": 0.0}, without=("taxi_trips",)),
    "direct": Baseline(build=direct),
}
