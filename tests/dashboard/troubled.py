"""A run in which some freight is late and some never arrives."""

import twin

TROUBLE = {
    "deadline_hours": 1,
    "uncertainty.demand_scale": 0.1,
    "disruptions": [{"kind": "mode_down", "mode": mode, "start": "20:00", "hours": 5000} for mode in ("truck", "taxi")],
}


def troubled(run, folder):
    """Every road vehicle stops for good on the evening of the only day."""
    case = twin.load(run.case, TROUBLE)
    return twin.run(case, run.plan, replications=1, days=1, workers=1, runs=folder)
