"""Work that is too slow for a server's thread, done by a few warm processes.

Mark a function that takes seconds, such as a trace, with `@quick`: one worker is kept for those alone.
"""

from dashboard.jobs.job import Status, Unstored, quick
from dashboard.jobs.pool import Pool
from dashboard.jobs.worker import opened, publish

__all__ = ["Pool", "Status", "Unstored", "opened", "publish", "quick"]
