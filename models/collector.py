"""Building and checking a large plan without the garbage collector's help."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

MANY_RECORDS = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """While records are made by the thousand and none is freed, looking for garbage takes most of the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            if gc.get_count()[0] > MANY_RECORDS and not gc.get_freeze_count():
                # This moves the new records to the oldest generation at once. Else each younger one would scan them.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
