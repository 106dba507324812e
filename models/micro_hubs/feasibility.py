"""A first feasible allocation: greedy, or else from the formulation with slack."""

from collections.abc import Callable

from models import milp
from models.budget import Budget
from models.micro_hubs.formulation import allocation_of, formulate_with_slack, values_with_slack
from models.micro_hubs.greedy import greedy
from models.micro_hubs.market import Allocation, Market
from models.micro_hubs.obstacles import refuse_the_crowded, refuse_the_impossible
from models.micro_hubs.offer import Offer

SECONDS_TO_SHARPEN = 3.0


def first_allocation(
    offer: Offer, market: Market, budget: Budget, rescue: Callable[[], Allocation | None] = lambda: None
) -> Allocation:
    """Raises `InfeasibleError` if there is none, or if the time limit comes first. `rescue` is tried after greedy."""
    refuse_the_impossible(offer, market)
    allocation, stranded = greedy(market)
    if not stranded:
        return allocation
    if rescued := rescue():
        return rescued

    enquiry, start = _Enquiry(budget), values_with_slack(allocation, stranded)
    values = milp.minimise(formulate_with_slack, (market,), enquiry, start=start).values or start
    earlier = budget.startup
    budget.startup = lambda: earlier() + enquiry.startup()
    if not values["unserved"]:
        return allocation_of(values, market)
    if not enquiry.disproved and budget.stopped == "interrupt":
        raise KeyboardInterrupt
    if not enquiry.disproved and enquiry.stopped == "finished":
        raise RuntimeError("The solver ended before it could tell whether the case has a feasible plan.")
    refuse_the_crowded(offer, market, values, proved=enquiry.disproved)


class _Enquiry(Budget):
    """What is left of a run's budget, for a search whose costs count customers and so are not reported. Once there
    is proof that somebody must go unserved, only a few seconds more go on making them few."""

    def __init__(self, run: Budget) -> None:
        super().__init__(seconds=run.remaining, seed=run.seed, report=self._note)
        self.run, self.disproved = run, False

    def _note(self, unserved: float, at_least: float | None) -> None:
        if not self.disproved and at_least is not None and at_least > 1e-6:
            self.disproved, self.seconds = True, self.elapsed + min(SECONDS_TO_SHARPEN, self.remaining)

    @property
    def remaining(self) -> float:
        return 0.0 if self.run.stopped == "interrupt" else super().remaining
