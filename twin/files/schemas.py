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
    return (*model.tables, LINES, ZONES, HISTORY)
