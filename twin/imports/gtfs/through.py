"""Where a train runs on as another trip, so that freight stays aboard."""

import pandas as pd

from models.case import Ints
from twin.imports.gtfs.feed import Feed
from twin.imports.gtfs.stations import IN_SEAT, NOT_IN_SEAT

LONGEST_LAYOVER_SECONDS = 1800.0
"""After a longer pause between two trips of a block, the train is taken to have left the platform."""


def through_trains(feed: Feed, trips: pd.DataFrame, hops: pd.DataFrame, station: Ints) -> pd.DataFrame:
    """Return each `train` that continues as the train `onward`. A train may divide, and several may join.

    Two trips are joined by `transfer_type` 4, or by following each other at one station in a block, unless
    `transfer_type` 5 says that everybody must get off.
    """
    trains = hops.groupby("train").agg(
        trip=("trip", "first"),
        start=("start", "first"),
        leaves=("leaves", "first"),
        end=("end", "last"),
        arrives=("arrives", "last"),
    )
    trains = trains.assign(trip=trips.index[trains["trip"]], block=trips["block_id"].to_numpy()[trains["trip"]])
    ending = trains.assign(station=station[trains["end"]]).reset_index()
    ending = ending[["train", "trip", "block", "station", "arrives"]].rename(columns={"trip": "from_trip_id"})
    starting = trains.assign(station=station[trains["start"]]).reset_index(names="onward")
    starting = starting[["onward", "trip", "block", "station", "leaves"]].rename(columns={"trip": "to_trip_id"})

    pair = ["from_trip_id", "to_trip_id"]
    file = feed.read("transfers", (), (*pair, "transfer_type"))
    kind = file.numbers("transfer_type", blank=0)
    joined, parted = (file.rows.loc[kind == each, pair] for each in (IN_SEAT, NOT_IN_SEAT))
    by_block = _next_to_leave(ending[ending["block"] != ""], starting, ["block", "station"])
    by_block = by_block[
        (by_block["leaves"] - by_block["arrives"] <= LONGEST_LAYOVER_SECONDS)
        & ~pd.MultiIndex.from_frame(by_block[pair]).isin(list(parted.itertuples(index=False)))
    ]
    by_rule = _next_to_leave(ending.merge(joined, on="from_trip_id"), starting, ["to_trip_id"])
    return pd.concat([by_block, by_rule])[["train", "onward"]].drop_duplicates().astype(int)


def _next_to_leave(ending: pd.DataFrame, starting: pd.DataFrame, same: list[str]) -> pd.DataFrame:
    """Pair each train that ends with the next that starts and has the `same` columns, if there is one."""
    ending, starting = (each.astype(dict.fromkeys(same, str)) for each in (ending, starting))
    ending, starting = ending.sort_values("arrives"), starting.sort_values("leaves")
    pairs = pd.merge_asof(ending, starting, left_on="arrives", right_on="leaves", by=same, direction="forward")
    return pairs.dropna(subset="onward")
