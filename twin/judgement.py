"""Which plan of a comparison wins, in one sentence."""

from twin.differences import Differences, total
from twin.files.findings import listed
from twin.phrases import figure, percent, period_name
from twin.results import Comparison, Simulation

ON_TIME_WORTH_A_WORD = 0.001


def judgement(comparison: Comparison) -> str:
    """Weighs the first plan against the best of the others, by cost and penalty together."""
    plans = comparison.plans
    first, *others = plans
    if not others:
        return f"There is nothing to compare {first} with, since no baseline has a feasible plan."
    rival = min(others, key=lambda name: total(plans[name].outcome))
    ahead, behind = sorted((first, rival), key=lambda name: total(plans[name].outcome))
    ours, theirs = plans[ahead], plans[behind]
    gap = Differences.between(ours.outcome, theirs.outcome)
    aside = ", the best of the others" if len(others) > 1 and behind == rival else ""

    gains, losses = _gains_and_losses(ours, theirs, gap)
    account = ", but ".join(listed(clauses) for clauses in (gains, losses) if clauses)
    if not gap.total.sign:
        days = f"The {period_name(ours.case)}s simulated cannot tell {ahead} from {behind}{aside}"
        if not account:
            return f"{days}."
        counted = "once penalties count" if gap.cost.sign else "on cost"
        return f"{days}{',' if aside else ''} {counted}: {ahead} {account}."
    if gap.cost.sign < 0:
        return f"{ahead} wins{' on cost' if losses else ''} against {behind}{aside}: it {account}."
    margin = f"by {_money(ours, gap.total.mean)}"
    return f"{ahead} wins against {behind}{aside}, {margin}, only once penalties count{account and ': it '}{account}."


def _gains_and_losses(ours: Simulation, theirs: Simulation, gap: Differences) -> tuple[list[str], list[str]]:
    """What is better about our plan and what is worse, leaving out whatever may be chance."""
    gains: list[str] = []
    losses: list[str] = []
    if sign := gap.cost.sign:
        share = f" ({abs(gap.cost.mean) / cost:.1%})" if (cost := theirs.outcome.cost.mean) else ""
        clause = f"costs {_money(ours, gap.cost.mean)}{share} {'less' if sign < 0 else 'more'}"
        (gains if sign < 0 else losses).append(clause)
    if sign := gap.vmt.sign:
        change, miles = abs(gap.vmt.mean), theirs.outcome.vmt.mean
        amount = f"{change / miles:.1%}" if miles else figure(change)
        (gains if sign < 0 else losses).append(f"drives {amount} {'fewer' if sign < 0 else 'more'} miles")
    shares = percent(ours.outcome.on_time.mean), percent(theirs.outcome.on_time.mean)
    if (sign := gap.on_time.sign) and abs(gap.on_time.mean) >= ON_TIME_WORTH_A_WORD:
        what = "of the freight" if ours.no_deadline == theirs.no_deadline == 1 else "on time"
        clause = f"delivers {'more' if sign > 0 else 'less'} {what} ({shares[0]} against {shares[1]})"
        (gains if sign > 0 else losses).append(clause)
    return gains, losses


def _money(result: Simulation, amount: float) -> str:
    digits = figure(abs(amount), result.outcome.cost.mean if abs(amount) >= 10 else None)
    return f"{digits} {result.case.settings.units.currency} a {period_name(result.case)}"
