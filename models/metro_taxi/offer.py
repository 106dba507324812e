"""What a case offers, in a plan's terms: its vehicles, a hub at any node, a lane on any link."""

import numpy as np

from models import emissions
from models.case import Floats
from models.hubs.parameters import hub_costs
from models.hubs.parts import lane_id
from models.metro_taxi.parameters import METRO_KM_PER_HOUR, MetroTaxiCase
from models.plan import Charge, Facility, Fee, Passing, Service, Timetable, Vehicle

HANDLING_MINUTES = 10.0
SECOND = 1 / 3600
BOUNDLESS = 1e150
"""A larger capacity stands for no limit just as well, and would overflow when multiplied by the trips."""


class Offer:
    """Prices and supply for every node and link. A matrix has origins down the side."""

    def __init__(self, case: MetroTaxiCase) -> None:
        p = case.parameters
        self.case = case
        self.hub_cost = hub_costs(case)
        self.trips = case.matrix("taxi_trips", "trips")
        self.willing = case.matrix("taxi_trips", "willing", missing=p.taxi.willing)
        self.allowance = min(p.taxi.capacity, BOUNDLESS) * self.willing * self.trips
        self.metro_distance = _either_way(case.matrix("metro", "distance", missing=np.nan))
        self.metro_hours = _either_way(case.matrix("metro", "minutes", missing=np.nan)) / 60
        self.metro_headway, self.first_train, self.last_train = (
            _either_way(case.matrix("metro", column, missing=np.nan))
            for column in ("headway_minutes", "first_departure", "last_departure")
        )
        by_rail = np.where(np.isnan(self.metro_distance), case.distance, self.metro_distance)
        self.metro_rate = p.metro.share * p.metro.fare.at(by_rail)
        self.taxi_rate = p.taxi.incentive * p.taxi.fare.at(case.distance)
        self.truck_fare = p.truck.fare.at(case.distance)
        for price in (self.metro_rate, self.taxi_rate, self.truck_fare):
            np.fill_diagonal(price, 0.0)

    def vehicles(self) -> tuple[Vehicle, ...]:
        settings, p = self.case.settings, self.case.parameters
        return (
            Vehicle(
                name="taxi",
                mode="taxi",
                speed=p.taxi.speed or p.truck.speed,
                capacity=p.taxi.capacity,
                co2=emissions.co2(p.taxi.co2, emissions.TAXI, settings.units),
            ),
            Vehicle(
                name="truck",
                mode="truck",
                speed=p.truck.speed,
                capacity=p.truck.capacity,
                co2=emissions.co2(p.truck.co2, emissions.VAN, settings.units),
            ),
            Vehicle(
                name="metro",
                mode="metro",
                speed=p.metro.speed or METRO_KM_PER_HOUR / settings.units.km,
                capacity=settings.operations.metro_capacity,
                road=False,
            ),
        )

    def hub(self, node: int) -> Facility:
        operations = self.case.settings.operations
        return Facility(
            node=self.case.ids[node],
            fees=(Fee(component="hubs", rate=self.hub_cost[node]),),
            docks=operations.docks_for(["truck"]),
            dock_minutes=operations.dock_minutes,
            handling_minutes=operations.handling_or(HANDLING_MINUTES),
        )

    def truck_lane(self, start: int, end: int) -> Service:
        return Service(
            id=lane_id(self.case, "truck", start, end),
            vehicle="truck",
            stops=(self.case.ids[start], self.case.ids[end]),
            tariff=(Charge(component="truck", per="trip", rate=self.truck_fare[start, end]),),
        )

    def taxi_lane(self, start: int, end: int, hubs: set[int]) -> Service:
        """A link between two hubs is both a first and a last leg, and has the allowance of each."""
        roles = (start in hubs) + (end in hubs)
        return Service(
            id=lane_id(self.case, "taxi", start, end),
            vehicle="taxi",
            stops=(self.case.ids[start], self.case.ids[end]),
            leaves=Passing(
                trips=self.trips[start, end],
                willing=self.willing[start, end],
                allowance=roles * self.allowance[start, end],
                fallback=lane_id(self.case, "truck", start, end),
            ),
            tariff=(Charge(component="taxi", per="unit", rate=self.taxi_rate[start, end]),),
            counted_distance=self.case.parameters.taxi.extra_distance,
        )

    def metro_lane(self, start: int, end: int) -> Service:
        distance, hours = self.metro_distance[start, end], self.metro_hours[start, end]
        return Service(
            id=lane_id(self.case, "metro", start, end),
            vehicle="metro",
            stops=(self.case.ids[start], self.case.ids[end]),
            leaves=self._trains(start, end),
            tariff=(Charge(component="metro", per="unit", rate=self.metro_rate[start, end]),),
            distances=None if np.isnan(distance) else (distance,),
            hours=None if np.isnan(hours) else (hours,),
        )

    def _trains(self, start: int, end: int) -> Timetable:
        """The pair's own timetable, with [operations] for whatever the metro table leaves empty."""
        operations = self.case.settings.operations
        # A timetable ends before its second time, and the last departure must still run.
        own = self.first_train[start, end], self.last_train[start, end] + SECOND, self.metro_headway[start, end]
        usual = *operations.metro_hours, operations.metro_headway_minutes
        first, closes, headway = np.where(np.isnan(own), usual, own).tolist()
        return Timetable(at=(first, closes + 24 if closes < first else closes), headway_minutes=headway)


def _either_way(matrix: Floats) -> Floats:
    return np.where(np.isnan(matrix), matrix.T, matrix)
