"""Built-in cases, generated on demand. The first is the default."""

from collections.abc import Callable, Mapping
from typing import Any

from models.case import Case
from models.errors import InputError
from twin.demos.city import city
from twin.demos.coast import coast
from twin.demos.country import country
from twin.demos.downtown import downtown
from twin.demos.post import post
from twin.demos.region import region
from twin.files.findings import not_among

DEMOS: Mapping[str, Callable[[], Case[Any]]] = {
    "city": city,
    "downtown": downtown,
    "coast": coast,
    "region": region,
    "post": post,
    "country": country,
}
COMPARED = {"downtown"}
"""Those that open on a comparison with their baselines."""


def demo_case(name: str = next(iter(DEMOS))) -> Case[Any]:
    if name not in DEMOS:
        raise InputError(not_among(name, DEMOS, "a demo"))
    return DEMOS[name]()
