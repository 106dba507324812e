import numpy as np
import pytest

import twin
from models.errors import InputError
from models.registry import MODELS
from sim.causes import Causes
from twin.demos import DEMOS, demo_case
from twin.exports.starter import write_starter
from twin.studies.leaning import leanings


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_is_clean_repeatable_and_says_that_it_is_generated(name):
    case, again = demo_case(name), demo_case(name)
    assert case.warnings == ()
    assert "generated" in case.name.lower()
    assert all(table.equals(again.tables[key]) for key, table in case.tables.items())


def test_an_unknown_demo_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "city"'):
        demo_case("cty")


def test_the_citys_candidates_are_its_stations_and_the_metro_joins_them_all():
    case = demo_case("city")
    assert set(case.tables["lines"]["node"]) == set(case.candidates)
    stations = np.ix_(case.candidates, case.candidates)
    track, minutes = (case.matrix("metro", column)[stations] for column in ("distance", "minutes"))
    assert (track >= case.crow_flies()[stations]).all()
    assert (minutes >= track).all() and minutes.max() < 90  # no train averages 60 km/h


def test_the_citys_taxis_crowd_the_centre():
    case = demo_case("city")
    trips_a_parcel = case.matrix("taxi_trips", "trips").sum(axis=1) / case.demand.sum(axis=1)
    from_centre = np.hypot(case.nodes["x"], case.nodes["y"])
    assert trips_a_parcel[from_centre < 3].mean() > 5 * trips_a_parcel[from_centre > 8].mean()


def leanings_of(case):
    plan = twin.plan(case, time_limit=1)
    outcome = twin.simulate(case, plan, replications=1, days=1, warmup=1, workers=1).outcome
    return list(leanings(case, plan, outcome, Causes.parse("all")))


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_leans_on_no_unstated_limit(name):
    assert leanings_of(demo_case(name)) == []


@pytest.mark.parametrize("model", MODELS)
def test_a_starter_leans_on_no_unstated_limit(model, tmp_path):
    write_starter(model, tmp_path / "case")
    assert leanings_of(twin.load(tmp_path / "case")) == []
