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
from twin.files.findings import did_you_mean, listed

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
        hint = did_you_mean(name, DEMOS, f"Choose {listed(list(DEMOS), 'or')}.")
        raise InputError(f'"{name}" is not a demo.{hint}')
    return DEMOS[name]()
