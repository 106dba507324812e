"""A finished piece of work as bytes, exactly: an npz archive of its arrays, with JSON to say how they fit together.

Unlike a pickle, it runs no code when it is read, and its checksums give away any damage.
"""

import io
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from models.errors import InfeasibleError
from models.plan import Plan
from sim.accounting.ledger import Accounts
from sim.outcome import Tables

Work = Plan | InfeasibleError | Accounts | Tables


def pack(work: Work) -> bytes:
    arrays: dict[str, Any] = {}
    outline = json.dumps(_outline(work, arrays), default=np.generic.item)
    np.savez_compressed(archive := io.BytesIO(), outline=np.frombuffer(outline.encode(), np.uint8), **arrays)
    return archive.getvalue()


def unpack(packed: bytes) -> Work:
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        return _filled(json.loads(arrays["outline"].tobytes()), arrays)


def _outline(value: Any, arrays: dict[str, Any]) -> tuple[str, Any]:
    """The value's kind and its content, with each array moved to `arrays`."""
    match value:
        case Plan():
            return "plan", value.model_dump()
        case InfeasibleError():
            return "infeasible", str(value)
        case Accounts() | Tables():
            parts = {field.name: getattr(value, field.name) for field in fields(value)}
            return type(value).__name__, _outline(parts, arrays)
        case Counter():
            return "counter", list(value.items())
        case dict():
            return "dict", [(key, _outline(part, arrays)) for key, part in value.items()]
        case pd.DataFrame():
            return "table", _outline(np.frombuffer(pa.ipc.serialize_pandas(value, nthreads=1), np.uint8), arrays)
        case np.ndarray():
            arrays[name := str(len(arrays))] = value
            return "array", name
    return "plain", value


def _filled(outline: list[Any], arrays: Mapping[str, Any]) -> Any:
    kind, content = outline
    match kind:
        case "plan":
            return Plan.model_validate(content)
        case "infeasible":
            return InfeasibleError(content)
        case "Accounts":
            return Accounts(**_filled(content, arrays))
        case "Tables":
            return Tables(**_filled(content, arrays))
        case "counter":
            return Counter({tuple(key): count for key, count in content})
        case "dict":
            return {key: _filled(part, arrays) for key, part in content}
        case "table":
            return pa.ipc.deserialize_pandas(_filled(content, arrays).tobytes(), use_threads=False)
        case "array":
            return arrays[content]
    return content
