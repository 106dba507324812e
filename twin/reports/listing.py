"""The stored runs, one in each row."""

import pandas as pd

from twin.phrases import (
    figure,
    matchup,
    share_on_time,
)
from twin.plain import Report, table, text
from twin.study import KINDS


def runs_report(listing: pd.DataFrame) -> Report:
    if listing.empty:
        yield text("No runs are stored yet. Make one with: twin run city")
        return
    rows = [
        (
            run.id,
            _title(run.name, run.kind, run.plans),
            figure(run.planned_cost),
            figure(run.simulated_cost),
            share_on_time(run.on_time, run.no_deadline),
        )
        for run in listing.itertuples()
    ]
    grid = table(["Run", "Case", "Planned", "Simulated", "On time"], rows, words=2)
    grid.columns[0].no_wrap = True  # so that an id can be copied
    yield grid


def _title(case_name: str, kind: str, plans: tuple[str, ...]) -> str:
    if kind in KINDS:
        return f"{case_name} ({kind})"
    return f"{case_name} ({matchup(plans)})" if plans else case_name
