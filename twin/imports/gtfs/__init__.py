"""A transit agency's GTFS feed as a case's candidates, metro rides and lines.

`feed` reads the files, `calendar` picks a day, `timetable` lays out that day's trains, `stations` says where they
stop and change, `rides` finds every best journey, and `importer` turns those into a case's tables.
"""
