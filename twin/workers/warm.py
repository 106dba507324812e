"""What a worker that was started ahead imports while it waits: its tasks, and numba's machinery for loading kernels."""

import numpy as np

import twin.workers.tasks  # noqa: F401
from sim import kernels

kernels.drive(np.arange(25.0), 0.0, 1.0)
