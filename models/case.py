"""A validated case: its settings, its tables, and the matrices that follow from them."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.screening import Shortlist, screen
from models.settings import P, Settings

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

EARTH_RADIUS_KM = 6371.0088
SHIPMENT_BY_WEIGHT = {
    **dict.fromkeys(["t", "ton", "tons", "tonne", "tonnes"], 0.1),
    **dict.fromkeys(["kg", "kilogram", "kilograms"], 100.0),
    **dict.fromkeys(["lb", "lbs", "pound", "pounds"], 200.0),
}


@dataclass(frozen=True, eq=False, repr=False)
class Case(Generic[P]):
    """Everything that a planner knows before planning. Nodes are numbered by their row in `nodes`."""

    settings: Settings[P]
    tables: Mapping[str, pd.DataFrame]
    """The tables that the case has, in long form, each with every column of its schema."""
    warnings: tuple[str, ...] = ()
    spare: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The nodes file's other columns, as text by the file's row numbers: a later screening may name them."""

    checked: Mapping[str, pd.DataFrame] = field(init=False)
    """The tables as they were when the case was made. A user may edit `tables`, and `twin.load` then sees that."""

    def __post_init__(self) -> None:
        # pandas copies on write, so these are cheap, and an edit reaches no other case.
        for name in ("checked", "tables"):
            object.__setattr__(self, name, {table: rows.copy(deep=False) for table, rows in self.tables.items()})

    def __getstate__(self) -> dict[str, Any]:
        """Send a table that has no edits only once."""
        edited = self.edited()
        return vars(self) | {"checked": {name: rows if name in edited else None for name, rows in self.checked.items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        tables, sent = state["tables"], state["checked"]
        checked = {name: tables[name].copy(deep=False) if rows is None else rows for name, rows in sent.items()}
        vars(self).update(state, checked=checked)

    def edited(self) -> list[str]:
        """Return the names of the tables that were changed, added or removed after the case was made."""
        same = {name for name, rows in self.checked.items() if rows.equals(self.tables.get(name))}
        return [name for name in {**self.checked, **self.tables} if name not in same]

    def __repr__(self) -> str:
        quantity = f"{self.demand.sum():,.6g} {self.settings.units.quantity}"
        return f"<Case {self.name!r}: {self.model}, {len(self.ids)} nodes, {quantity} a period>"

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def model(self) -> str:
        return self.settings.model

    @property
    def parameters(self) -> P:
        return self.settings.parameters

    @property
    def nodes(self) -> pd.DataFrame:
        return self.tables["nodes"]

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(self.nodes["id"])

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each id's node number."""
        return {node: number for number, node in enumerate(self.ids)}

    @cached_property
    def sites(self) -> Ints:
        """The nodes that the nodes table offers as hubs."""
        marked = np.flatnonzero(self.nodes["hub"])
        return np.intersect1d(marked, self.with_role("hub")) if "role" in self.nodes else marked

    @cached_property
    def allowed(self) -> Ints:
        """The sites that are not forced shut."""
        return np.setdiff1d(self.sites, self.named(self.parameters.shut))

    @cached_property
    def screening(self) -> Shortlist | None:
        """The criteria's weights and the allowed sites' ranking, if the case screens them."""
        if not (asked := self.parameters.screening) or not self.parameters.has_hubs:
            return None
        sites = self.nodes.reset_index(drop=True).iloc[self.allowed]
        return screen(sites, asked.benefits, asked.costs, asked.keep, self.forced)

    @cached_property
    def candidates(self) -> Ints:
        """The nodes that may become hubs: the allowed sites that pass the screening, and any forced open."""
        kept = self.screening.ranking.query("kept").index.to_numpy(np.int64) if self.screening else self.allowed
        return np.union1d(kept, self.forced)

    @cached_property
    def forced(self) -> Ints:
        """The candidates that must be opened."""
        return self.named(self.parameters.open)

    @cached_property
    def depots(self) -> Ints:
        """The nodes from which customers are supplied. Each holds all goods."""
        return self.with_role("depot") if "role" in self.nodes else np.zeros(0, np.int64)

    @cached_property
    def demand(self) -> Floats:
        """Quantity a period from each origin to each destination, `demand_factor` included.

        Where nodes have roles, each customer's `quantity` stands under the first depot, though any depot may send it.
        """
        demand = self.matrix("demand", "quantity")
        if {"role", "quantity"} <= set(self.nodes):
            customers = self.with_role("customer")
            demand[np.ix_(self.depots[:1], customers)] = self.by_node("quantity", 0.0)[customers]
        return _frozen(demand * self.parameters.demand_factor)

    @cached_property
    def distance(self) -> Floats:
        """From the distances table, else its reverse direction, else coordinates; NaN if none has it."""
        given = self.matrix("distances", "distance", missing=np.nan)
        distance = np.where(np.isnan(given), given.T, given)
        distance = np.where(np.isnan(distance), self.crow_flies() * self.parameters.detour, distance)
        np.fill_diagonal(distance, 0.0)
        return _frozen(distance)

    @cached_property
    def road_hours(self) -> Floats:
        """On an empty road: the distances table's `minutes`, else those of the reverse direction, else NaN."""
        given = self.matrix("distances", "minutes", missing=np.nan) / 60
        return _frozen(np.where(np.isnan(given), given.T, given))

    def drive_hours(self, speed: float) -> Floats:
        """Return a road vehicle's hours between any two nodes on an empty road.

        They are the table's `road_hours`, whatever the vehicle, and distance over `speed` where it has none.
        """
        hours = np.where(np.isnan(self.road_hours), self.distance / speed, self.road_hours)
        np.fill_diagonal(hours, 0.0)
        return hours

    @property
    def geographic(self) -> bool:
        """Whether every node has a latitude and a longitude."""
        return bool(self.nodes[["lat", "lon"]].notna().all(axis=None))

    @property
    def shipment_size(self) -> float:
        by_unit = SHIPMENT_BY_WEIGHT.get(self.settings.units.quantity.lower(), 1.0)
        return self.settings.operations.shipment_size or by_unit

    def named(self, names: Iterable[str]) -> Ints:
        """The nodes with these ids; or, where no node has such an id, with that name, whatever its case and accents."""
        labels = np.array([_folded(str(name or node)) for node, name in zip(self.ids, self.nodes["name"], strict=True)])
        found = (
            [self.index[name]] if name in self.index else np.flatnonzero(labels == _folded(name)) for name in names
        )
        return np.unique(np.array([node for nodes in found for node in nodes], dtype=np.int64))

    def with_role(self, role: str) -> Ints:
        return np.flatnonzero(self.nodes["role"] == role)

    def crow_flies(self) -> Floats:
        """Great-circle or straight-line distances, in the case's unit; NaN without coordinates."""
        if not self.geographic:
            x, y = self.nodes[["x", "y"]].to_numpy(float).T
            return np.hypot(x[:, None] - x, y[:, None] - y)
        lat, lon = np.radians(self.nodes[["lat", "lon"]].to_numpy(float).T)
        across = np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
        haversine = np.minimum(np.sin((lat[:, None] - lat) / 2) ** 2 + across, 1.0)
        return 2 * EARTH_RADIUS_KM / self.settings.units.km * np.arcsin(np.sqrt(haversine))

    def matrix(self, table: str, column: str, missing: float = 0.0) -> Floats:
        """A pair table's column as a square matrix, with `missing` wherever the case gives no figure."""
        matrix = np.full((len(self.ids), len(self.ids)), missing, dtype=float)
        if (rows := self.tables.get(table)) is not None:
            matrix[rows["origin"], rows["destination"]] = rows[column].fillna(missing)
        return matrix

    def by_node(self, column: str, default: float) -> Floats:
        """A nodes column, with the parameter `default` in its empty cells."""
        return self.nodes[column].fillna(default).to_numpy(float)


def _folded(name: str) -> str:
    """Through the capitals, so that Turkish's dotless i is an i too."""
    letters = unicodedata.normalize("NFKD", name.upper())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
