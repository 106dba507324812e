"""Queues are pairing heaps threaded through the shipments' own rows, so moving freight allocates nothing."""

from typing import Any

from sim.kernels.compiling import index, inner
from sim.records import NONE, Records


@inner
def _before(a: Any, b: Any) -> bool:
    """Ties go to the earlier deadline, and keep one customer's goods together."""
    if a.key != b.key:
        return a.key < b.key
    if a.due != b.due:
        return a.due < b.due
    return a.destination < b.destination or (a.destination == b.destination and a.number < b.number)


@inner
def merge(rows: Records, a: int, b: int) -> int:
    """The root of the union of two heaps. A row's `left` is its first child, and `right` its next sibling."""
    if a == NONE or b == NONE:
        return b if a == NONE else a
    if _before(rows[b], rows[a]):
        a, b = b, a
    rows[b].right, rows[a].left = rows[a].left, b
    return a


@inner
def push(rows: Records, queue: Any, r: int, key: float) -> None:
    rows[r].key, rows[r].left, rows[r].right = key, NONE, NONE
    queue.head = merge(rows, index(queue.head), index(r))
    queue.load += rows[r].quantity


@inner
def pop(rows: Records, queue: Any) -> int:
    """The root's children are merged in pairs, and then the pairs from the last to the first."""
    r = index(queue.head)
    child, pairs, root = index(rows[r].left), index(NONE), index(NONE)
    while child != NONE:
        sibling = index(rows[child].right)
        following = NONE if sibling == NONE else index(rows[sibling].right)
        pair = merge(rows, child, sibling)
        rows[pair].right, pairs, child = pairs, pair, following
    while pairs != NONE:
        pair, pairs = pairs, index(rows[pairs].right)
        rows[pair].right = NONE
        root = merge(rows, pair, root)
    queue.head, queue.load = root, 0.0 if root == NONE else queue.load - rows[r].quantity
    return r


@inner
def pop_any(rows: Records, queue: Any) -> int:
    """Take the head without sorting the rest. The queue is no heap any more, so the caller must go on to empty it."""
    r = index(queue.head)
    rest, child = index(rows[r].right), index(rows[r].left)
    if child != NONE and rest != NONE:
        last = child
        while rows[last].right != NONE:
            last = index(rows[last].right)
        rows[last].right = rest
    queue.head = rest if child == NONE else child
    queue.load = 0.0 if queue.head == NONE else queue.load - rows[r].quantity
    return r
