"""The keys of a case that a sweep can vary, and values to start from."""

from typing import Any

from dashboard.pages.knobs import Knob, knobs_of
from models.case import Case
from models.errors import InputError
from twin.files.cases import with_overrides
from twin.files.overrides import parse_value

FACTORS = (0.5, 0.75, 1.5, 2)
LONGEST_VALUE = 60
"""Nobody types several profiles of 24 hours into one line."""


def keys_of(case: Case[Any]) -> dict[str, Knob]:
    return {knob.key: knob for knob in knobs_of(case) if len(knob.stored) <= LONGEST_VALUE}


def about(knob: Knob) -> str:
    now = f"Now {knob.stored}." if knob.stored else "Not set in this case."
    return f"{knob.help} {now}".strip()


def suggested(case: Case[Any], knob: Knob) -> str:
    """Values around the case's own, without those that the case would refuse. Empty if it has no number to go by."""
    values, own = list(knob.choices), parse_value(knob.stored)
    if not values and isinstance(own, int | float) and own:
        if isinstance(own, int) and not _accepts(case, knob.key, str(own - 0.5)):  # it counts things
            values = [str(own + steps * max(1, round(own / 4))) for steps in range(-2, 3)]
        else:
            near = sorted({own, *(float(f"{own * factor:.3g}") for factor in FACTORS)})
            values = [str(value).removesuffix(".0") for value in near]
    return ", ".join(value for value in values if _accepts(case, knob.key, value))


def _accepts(case: Case[Any], key: str, value: str) -> bool:
    try:
        with_overrides(case, {key: parse_value(value)})
    except InputError:
        return False
    return True
