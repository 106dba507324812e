"""The types of the public functions' arguments, checked on the way in. A name means the same in every function."""

import errno
import inspect
import os
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from models.case import Case
from models.errors import InputError
from models.plan import Plan

P = ParamSpec("P")
R = TypeVar("R")
Test = Callable[[Any], bool]


def _is(*kinds: Any) -> Test:
    return lambda value: isinstance(value, kinds)


def _is_path(value: object) -> bool:
    """Tell whether a file could have this name. The text of a whole file, given by mistake, is too long for one."""
    if not isinstance(value, str | os.PathLike):
        return False
    try:
        Path(value).stat()
    except (ValueError, TypeError):
        return False
    except OSError as error:
        return error.errno != errno.ENAMETOOLONG
    return True


def _is_plan(value: object) -> bool:
    return isinstance(value, Plan) or _is_path(value)


def _one_or_many(test: Test) -> Test:
    return lambda value: test(value) or (_is_list(value) and all(map(test, value)))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) == 1


def _has_named_keys(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(isinstance(key, str) for key in value)
    return isinstance(value, list | tuple) and not value


EXPECTED: dict[str, tuple[Test, str]] = {
    "case": (
        lambda value: isinstance(value, Case) or _is_path(value),
        "a Case, the path of a case's folder or workbook, or a demo's name",
    ),
    "plan": (_is_plan, "a Plan, or the path of a plan's file"),
    "against": (_one_or_many(_is_plan), "a baseline's name, a Plan or a plan's path, or a list of them"),
    "overrides": (_has_named_keys, 'a dict such as {"taxi.willing": 0.25}'),
    "vary": (_has_named_keys, 'a dict such as {"hubs": [4, 6]}'),
    "path": (_is_path, "the path of a file"),
    "runs": (_is_path, "the path of a folder"),
    "run": (_is(str), "the id of a stored run"),
    "time_limit": (_is(Real, Decimal), "a number of seconds"),
    **dict.fromkeys(["method", "study"], (_is(str, type(None)), "its name")),
    "scheduler": (_is(str), "an address such as tcp://127.0.0.1:8786"),
    **dict.fromkeys(["causes", "show"], (_one_or_many(_is(str)), "a name, or a list of names")),
    **dict.fromkeys(["on_time", "precision"], (_is(Real, Decimal, str), 'a share, as a number or as text with "%"')),
    **dict.fromkeys(["replications", "days", "warmup", "seed", "workers", "hubs"], (_is(Integral), "a whole number")),
    **dict.fromkeys(
        ["progress", "replay", "together", "worst_days"], (_is(Integral, np.bool_, type(None)), "True or False")
    ),
}
"""For each argument, the test of its type, and what an error asks for."""


def type_checked(function: Callable[P, R]) -> Callable[P, R]:
    """Make a public function raise one `InputError` that names each argument of the wrong type."""
    signature = inspect.signature(function)
    expected = {name: EXPECTED[name] for name in signature.parameters}

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        try:
            call = signature.bind(*arguments, **keywords)
        except TypeError:  # Python's own message names the function
            return function(*arguments, **keywords)
        problems = []
        for name, value in call.arguments.items():
            if isinstance(value, Iterator) and name in ("against", "causes", "show"):  # the test would use it up
                value = call.arguments[name] = list(value)
            test, wanted = expected[name]
            if value is not signature.parameters[name].default and not test(value):
                problems.append(f"{name}: give {wanted}, not {described(value)}.")
        if problems:
            raise InputError(*problems)
        return function(*call.args, **call.kwargs)

    return checked


def described(value: object) -> str:
    """Return a plain value as Python writes it, cut short, or else the name of its class."""
    if isinstance(value, str | bytes | Real | list | tuple | set | dict | Path | None):
        return " ".join(reprlib.repr(value).split())
    return f"an object of the class {type(value).__name__}"
