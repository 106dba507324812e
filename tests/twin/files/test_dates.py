"""Dates and times as spreadsheets show them in other languages. LibreOffice wrote most of these spellings."""

import pytest

from twin.files.dates import read_moments, written


def read(cell):
    moment = read_moments([cell], "dmy", str)[cell]
    return written(moment.day), moment.time


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("2024/3/4 下午 6:30:00", 18.5),
        ("2024/3/4 下午6:30", 18.5),
        ("2024年3月4日 上午12:30", 0.5),
        ("2024/03/04 午後 0:30:00", 12.5),
        ("2024/03/04 午前 6:30:00", 6.5),
        ("2024. 3. 4. 오후 6:30:00", 18.5),
        ("2024-03-04 PM 6:30:00", 18.5),
        ("2024-03-04 6:30:00 ΜΜ", 18.5),
        ("04/03/2024 06:30:00 p.\u00a0m.", 18.5),
        ("04/03/2024 06:30:00.000 PM UTC", 18.5),
        ("Mo, 4. Mär 2024 18:30:00", 18.5),
        ("Monday, March 4, 2024 6:30:00 AM", 6.5),
    ],
)
def test_the_half_of_the_day_is_read_in_any_language_and_on_either_side(cell, hours):
    assert read(cell) == ("2024-03-04", hours)


@pytest.mark.parametrize(
    ("month", "number"),
    [("févr.", 2), ("Mai", 5), ("juin", 6), ("juil.", 7), ("août", 8), ("Okt", 10), ("marraskuuta", 11), ("dic", 12)],
)
def test_a_month_is_known_by_its_name_in_other_languages(month, number):
    assert read(f"4 {month} 2024")[0] == f"2024-{number:02}-04"
