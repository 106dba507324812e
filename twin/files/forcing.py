"""What can be wrong with the nodes that case.toml names: hubs forced open or shut, and places disrupted."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.case import Case
from twin.files.findings import did_you_mean, listed, quoted
from twin.files.records import dotted


def problems(case: Case[Any]) -> Iterator[str]:
    for number, disruption in enumerate(case.settings.disruptions):
        for name in dict.fromkeys(disruption.nodes):
            if fault := _unknown(case, name):
                yield f"case.toml, {dotted(('disruptions', number, 'nodes'))}: {quoted(name)} {fault}"
    if not case.parameters.has_hubs:
        return
    for key in ("open", "shut"):
        for name in dict.fromkeys(getattr(case.parameters, key)):
            if fault := _unknown(case, name) or _no_site(case, name):
                yield f"case.toml, parameters.{key}: {quoted(name)} {fault}"
    for node in np.intersect1d(case.forced, case.named(case.parameters.shut)):
        label = case.nodes["name"].iloc[node] or case.ids[node]
        yield f"case.toml, parameters.open: {quoted(label)} is forced both open and shut. Take it out of one."


def _unknown(case: Case[Any], name: str) -> str | None:
    nodes = case.named([name] if name else [])
    if len(nodes) == 0:
        known = [*case.ids, *filter(None, case.nodes["name"])]
        return f"is neither an id nor a name in nodes.csv.{did_you_mean(name, known)}"
    if len(nodes) > 1:
        return f"is the name of {len(nodes)} nodes. Give the id: {listed([quoted(case.ids[n]) for n in nodes], 'or')}."
    return None


def _no_site(case: Case[Any], name: str) -> str | None:
    if "role" in case.nodes and (role := case.nodes["role"].iloc[case.named([name])[0]]) != "hub":
        return f"is a {role}, and only a node with the role hub can be one."
    return None
