"""What can be wrong with the hubs that a case forces open or shut."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.case import Case
from twin.files.findings import did_you_mean, listed, quoted


def problems(case: Case[Any]) -> Iterator[str]:
    if not case.parameters.has_hubs:
        return
    for key in ("open", "shut"):
        for name in dict.fromkeys(getattr(case.parameters, key)):
            if fault := _fault(case, name):
                yield f"case.toml, parameters.{key}: {quoted(name)} {fault}"
    for node in np.intersect1d(case.forced, case.named(case.parameters.shut)):
        label = case.nodes["name"].iloc[node] or case.ids[node]
        yield f"case.toml, parameters.open: {quoted(label)} is forced both open and shut. Take it out of one."


def _fault(case: Case[Any], name: str) -> str | None:
    nodes = case.named([name] if name else [])
    if len(nodes) == 0:
        known = [*case.ids, *filter(None, case.nodes["name"])]
        return f"is neither an id nor a name in nodes.csv.{did_you_mean(name, known)}"
    if len(nodes) > 1:
        return f"is the name of {len(nodes)} nodes. Give the id: {listed([quoted(case.ids[n]) for n in nodes], 'or')}."
    if "role" in case.nodes and (role := case.nodes["role"].iloc[nodes[0]]) != "hub":
        return f"is a {role}, and only a node with the role hub can be one."
    return None
