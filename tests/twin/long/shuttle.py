"""One lane of trucks, whose long-run mean can be worked out without simulating."""

from dataclasses import fields

import numpy as np
import pandas as pd
from scipy import stats

import twin
from models.plan import WhenComplete
from sim.outcome import Tables
from tests.worlds import TRUCK, lane, network, route, world
from twin.studies.effort import Effort

DEMAND, DEMAND_CV = 120, 0.3


def shuttle(rate=100.0, demand=DEMAND, **deadline):
    case = world({"A": 0, "B": 10}, {"AB": demand}, {"demand_cv": DEMAND_CV})
    plan = network([lane("AB", "AB", rate=rate, leaves=WhenComplete())], [route("AB", "AB", **deadline)])
    return twin.check(case, plan)


def mean_trucks():
    """A day's parcels are Poisson about a lognormal mean, and leave in whole trucks."""
    sigma = np.sqrt(np.log1p(DEMAND_CV**2))
    normal, weights = np.polynomial.hermite_e.hermegauss(150)
    parcels = np.arange(2000)
    chances = stats.poisson.pmf(parcels[:, None], DEMAND * np.exp(sigma * normal - sigma**2 / 2)) @ weights
    return np.average(np.ceil(parcels / TRUCK.capacity), weights=chances)


def effort(**changes):
    usual = {"replications": 4, "days": 2, "warmup": None, "seed": 3, "workers": 1, "progress": False}
    return Effort(**usual | changes)


def assert_same(ours, theirs):
    for field in fields(Tables):
        tables = (getattr(result.outcome.tables, field.name) for result in (ours, theirs))
        pd.testing.assert_frame_equal(*tables, check_exact=True)
