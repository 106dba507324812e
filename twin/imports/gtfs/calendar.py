"""Which of a feed's services run on a date, and which date is typical. Today's date plays no part."""

import datetime
from collections import Counter

import numpy as np
import pandas as pd

from models.errors import InputError
from twin.imports.gtfs.feed import Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAYS_TRIED = 366
"""From each service's start. Some calendars end in the year 9999."""
ADDED, REMOVED = "1", "2"


class Calendar:
    def __init__(self, feed: Feed, trips: pd.Series) -> None:
        """`trips` counts the trips of each service that matters."""
        self.path, self.trips = feed.path, trips
        among = ("service_id", trips.index)
        weekly = feed.read("calendar", ("service_id", *WEEKDAYS, "start_date", "end_date"), among=among)
        self.weekly = trips.index.get_indexer(weekly.rows["service_id"])
        self.on_weekday = np.array([weekly.numbers(day, blank=0) == 1 for day in WEEKDAYS])
        self.start, self.end = weekly.dates("start_date"), weekly.dates("end_date")
        changes = feed.read("calendar_dates", ("service_id", "date", "exception_type"), among=among)
        kind = changes.rows["exception_type"]
        changes.refuse(~kind.isin([ADDED, REMOVED]), "exception_type", "is neither 1 (added) nor 2 (removed).")
        self.changed = trips.index.get_indexer(changes.rows["service_id"])
        self.changed_on, self.added = changes.dates("date"), (kind == ADDED).to_numpy(bool)

    def services(self, date: datetime.date) -> pd.Index:
        day, runs = np.datetime64(date), np.zeros(len(self.trips), dtype=bool)
        runs[self.weekly[self.on_weekday[date.weekday()] & (self.start <= day) & (day <= self.end)]] = True
        today = self.changed_on == day
        runs[self.changed[today]] = self.added[today]
        return self.trips.index[runs]

    def typical_date(self) -> datetime.date:
        """The first weekday with the commonest number of trips. Thin days, as at a calendar's ends, do not count."""
        spans = (np.unique(self.start)[:, None] + np.arange(DAYS_TRIED)).ravel()
        dates = [day for day in np.union1d(spans, self.changed_on).tolist() if isinstance(day, datetime.date)]
        trips = {date: count for date in dates if (count := int(self.trips[self.services(date)].sum()))}
        if not trips:
            raise InputError(
                f"{self.path}: neither calendar.txt nor calendar_dates.txt gives these trips a day to run."
            )
        trips = {date: count for date, count in trips.items() if date.weekday() < 5} or trips
        busiest = max(trips.values())
        usual = Counter(count for count in trips.values() if 2 * count >= busiest).most_common(1)[0][0]
        return next(date for date, count in trips.items() if count == usual)
