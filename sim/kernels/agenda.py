"""When each dispatcher next looks at its queue, kept as a tournament so that the soonest is always known."""

from models.case import Floats, Ints
from sim.kernels.compiling import inner, kernel


@kernel
def look_at(looks: Floats, soonest: Ints, q: int, time: float) -> None:
    """Set the time of a queue's next look. Of two at one time, the lower queue's comes first."""
    looks[q] = time
    match = (len(looks) + q) // 2
    while match:
        a, b = soonest[2 * match], soonest[2 * match + 1]
        soonest[match] = b if looks[b] < looks[a] else a
        match //= 2


@inner
def look_by(looks: Floats, soonest: Ints, q: int, time: float) -> None:
    """Bring a queue's next look forward to this time, if it is later."""
    if time < looks[q]:
        look_at(looks, soonest, q, time)
