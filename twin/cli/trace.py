"""`twin trace`: one replication of a stored run, drive by drive."""

from pathlib import Path
from typing import Annotated

from typer import Option

import twin
from models.errors import InputError
from twin.cli import options as opt
from twin.cli.output import reporting


def trace(
    run: opt.RunId,
    plan: Annotated[str | None, Option(metavar="NAME", help="Which of its plans. Default: the first.")] = None,
    shipment: Annotated[int | None, Option(metavar="N", help="Show this shipment's path, leg by leg.")] = None,
    node: Annotated[str | None, Option(metavar="ID", help="Show the day of this hub or place.")] = None,
    service: Annotated[str | None, Option(metavar="ID", help="Show the day of this lane or tour.")] = None,
    replication: Annotated[int, Option(min=1, metavar="N", help="Which of its replications, from 1.")] = 1,
    day: Annotated[int, Option(min=1, help="The measured period to show.")] = 1,
    days: Annotated[int | None, Option(help="Periods to simulate. Default: as many as the run.")] = None,
    disrupt: Annotated[
        list[str] | None, Option(metavar="TABLE", help='Add a disruption: {kind="storm", factor=0.5, start="10:00"}')
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write every hop, leg, shipment and charge here.")] = None,
    runs: opt.Runs = None,
    as_json: opt.Json = False,
) -> None:
    """Follow one of a run's replications: a day hour by hour, or one shipment's path."""
    with reporting(as_json) as output:
        from twin.exports.spreadsheets import csv_bytes
        from twin.files.atomic import new_folder
        from twin.files.destinations import require_place_for_folder
        from twin.reports.traces import day_report, journey_report
        from twin.studies import tracing

        if sum(asked is not None for asked in (shipment, node, service)) > 1:
            raise InputError("Give one of --shipment, --node and --service.")
        if out:
            require_place_for_folder(out, runs)
        simulation = tracing.simulation_named(twin.load_run(run, runs=runs), plan)
        if day > (simulated := days or simulation.days):
            raise InputError(f"--day: {day} is beyond the {simulated} simulated. Give more --days.")
        extra = [tracing.disruption_in(text) for text in disrupt or ()]
        if days is None and shipment is None and not out:
            traced = tracing.trace_through(simulation, day, replication, extra)
        else:
            traced = tracing.trace(simulation, replication=replication, days=days, extra=extra)
        if shipment is None:
            facts, report = day_report(simulation.case, traced, day, node, service)
        else:
            facts, report = journey_report(traced, shipment)
            day = max(facts["shipment"]["day"] + 1, 1)
        if extra:  # The day is then meant to differ.
            doubt = tracing.EARLIER_SIMULATOR if simulation.from_earlier_simulator else None
        else:
            doubt = tracing.discrepancy(simulation, traced, replication, range(1, simulated + 1) if out else [day])
        warnings = [doubt] if doubt else []
        if out:
            with output.saving(), new_folder(out) as folder:
                for name in ("hops", "legs", "shipments", "charges"):
                    (folder / f"{name}.csv").write_bytes(csv_bytes(getattr(traced, name)))
        output.result(facts | {"warnings": warnings}, report, warnings)
