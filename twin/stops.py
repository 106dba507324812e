"""Each driver's stops with their times, for a reader: as planned, and by the clock."""

from typing import Any

import pandas as pd

from models.case import Case
from models.plan import Plan
from models.schema import format_clock
from sim.causes import Causes
from sim.engine import Experiment
from sim.outcome import STOP_COLUMNS

TIMES = ("arrive", "start", "depart", "due")


def planned_stops(case: Case[Any], plan: Plan) -> pd.DataFrame:
    """Return the stops of the average day with every cause off, as in the table `stops`. Only a last mile has any."""
    stops = Experiment.of(case, plan, Causes(), 0, days=1, warmup=0).without_chance.stops if len(case.depots) else None
    return pd.DataFrame(columns=list(STOP_COLUMNS)) if stops is None else stops


def by_the_clock(case: Case[Any], stops: pd.DataFrame) -> pd.DataFrame:
    """Return the stops with the places' names, and with times to the minute from the start of their own day."""
    start, names = stops["day"] * case.parameters.period_hours, dict(zip(case.ids, case.nodes["name"], strict=True))

    def clock(hours: float) -> str:
        return "" if pd.isna(hours) else format_clock(round(hours * 60) / 60)

    stops = stops.assign(**{name: (stops[name] - start).map(clock) for name in TIMES})
    stops.insert(list(stops).index("stop") + 1, "name", stops["stop"].map(names))
    return stops
