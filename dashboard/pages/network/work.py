"""What this page has the pool do. Each returns a small part of a trace, which stays in the worker."""

from pathlib import Path

from dashboard.figures.day import Day
from dashboard.jobs import quick
from dashboard.traces import traced


@quick
def day_of(store_folder: Path, run_id: str, plan: str | None, kind: str, name: str, day: int) -> Day:
    return Day.of(traced(store_folder, run_id, plan), kind, name, day)


@quick
def lateness(store_folder: Path, run_id: str, plan: str | None) -> dict[str, tuple[float, float]]:
    """For each service, what it carried of the measured days' freight that was not on time in the end, and in all."""
    trace = traced(store_folder, run_id, plan)
    legs = trace.legs.join(trace.shipments[["day", "status"]], on="shipment")
    legs = legs[legs["day"] >= 0]
    late = legs["quantity"].where(legs["status"] != "on time", 0.0)
    totals = legs.assign(late=late).groupby("service", observed=True)[["late", "quantity"]].sum()
    return {str(service): (float(late), float(carried)) for service, late, carried in totals.itertuples()}
