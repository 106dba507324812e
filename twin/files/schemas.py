"""The tables that a case may have: its model's, and those that serve any model."""

from models.model import Model
from models.schema import Column, Table

LINES = Table("lines", (Column("line", "text", required=True), Column("node", "node", required=True)), key=())
"""Transit lines for the map, stop by stop."""
ZONES = Table(
    "zones",
    (
        Column("node", "node", required=True),
        Column("ring", "number", required=True),
        Column("lat", "number", required=True, minimum=-90, maximum=90),
        Column("lon", "number", required=True, minimum=-180, maximum=180),
    ),
    key=(),
)
"""The nodes' outlines for the map, point by point."""
STREET_MAP = Table(
    "street_map",
    (
        Column("street", "number", required=True),
        Column("lat", "number", required=True, minimum=-90, maximum=90),
        Column("lon", "number", required=True, minimum=-180, maximum=180),
        Column("use", "text", choices=("major", "minor", "road", "walk", "ride")),
        Column("forward", "number"),
        Column("backward", "number"),
    ),
    key=(),
)
"""Streets for the map, point by point. A street's first row has its use, and its seconds in each open direction."""
HISTORY = Table(
    "history",
    (
        Column("day", "number", required=True, minimum=1),
        Column("time", "clock"),
        Column("origin", "node", required=True),
        Column("destination", "node", required=True),
        Column("quantity", "number", required=True),
        Column("earliest", "clock"),
        Column("deadline", "clock"),
        Column("service_minutes", "number"),
    ),
    key=(),
)
"""Orders as they happened, to replay."""


def tables_read_by(model: Model) -> tuple[Table, ...]:
    return (*model.tables, LINES, ZONES, STREET_MAP, HISTORY)
