"""GTFS's route types, basic and extended, by name."""

from models.errors import InputError
from twin.files.findings import did_you_mean, listed

ROUTE_TYPES = {
    "metro": (1, *range(400, 405), *range(500, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "tram": (0, 5, *range(900, 1000)),
    "monorail": (12, 405),
    "funicular": (7, *range(1400, 1500)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "lift": (6, *range(1300, 1400)),
    "other": (),
}
MODE_OF_TYPE = {number: mode for mode, numbers in ROUTE_TYPES.items() for number in numbers}
ON_RAILS = ("metro", "rail", "tram", "monorail", "funicular")


def modes_named(names: str | None) -> set[str]:
    """From a list with commas, of modes or their route types."""
    if names is None:
        return set(ON_RAILS)
    modes: set[str] = set()
    for name in (name.strip().lower() for name in names.split(",")):
        if name.isdecimal():
            modes.add(MODE_OF_TYPE.get(int(name), "other"))
        elif name == "all":
            modes.update(ROUTE_TYPES)
        elif name in ROUTE_TYPES or name == "subway":
            modes.add(name.replace("subway", "metro"))
        else:
            choose = f"Choose among {listed([*ROUTE_TYPES, 'all'], 'or')}."
            raise InputError(f'--modes: "{name}" is not a mode.{did_you_mean(name, ROUTE_TYPES, choose)}')
    return modes
