"""Hardens each case, and sets the result beside the nominal plan and the obvious alternative.

    python benchmarks/hardening.py CASE ... [--on-time X] [--replications R] [--plan P] [--workers N]

The alternative is to re-plan with the smallest uniform padding of demand and travel time, in whole per cent, that is
as punctual as the hardened plan. It may be no padding at all. It is chosen on one set of days, and all three plans are
then compared on another, which neither that choice nor the hardening has seen. ± is the paired 95% interval.

Every target is printed for every case. The first two are set for New York, the next two for Shanghai and Turkey.
"""

import argparse
import tempfile
import time

import twin
from models.errors import InfeasibleError
from twin.differences import Difference, Differences, total
from twin.results import Check, Simulation
from twin.studies.effort import Effort
from twin.studies.hardening.redesign import padded
from twin.studies.lab import Lab

PADDINGS = (0, 2, 5, 10, 20, 35, 50)
"""In per cent. The gap below the first that will do is then bisected."""
AS_PUNCTUAL = 1e-4
CHOOSING, COMPARING = 20_000, 30_000
"""The first replication of each set of days."""
MOST_SECONDS, SAVING = 600, 0.05


def smallest_padding(lab: Lab, nominal: Check, hardened: Check) -> tuple[int, Check, bool]:
    """The padding, its plan, and whether that is as punctual. If none is, the most punctual."""
    days = range(CHOOSING, CHOOSING + max(lab.effort.replications // 2, 2))
    plans, on_time = {0: nominal}, {}
    wanted = lab.simulate([hardened], replications=days)[0].outcome.on_time.mean - AS_PUNCTUAL

    def will_do(padding: int) -> bool:
        if padding:
            (plan,) = lab.plan([padded(nominal.case, padding / 100)])
            if isinstance(plan, InfeasibleError) or (checked := twin.check(nominal.case, plan)).violations:
                print(f"  padding {padding}%: no plan that keeps the case's rules", flush=True)
                return False
            plans[padding] = checked
        outcome = lab.simulate([plans[padding]], replications=days)[0].outcome
        on_time[padding] = outcome.on_time.mean
        print(
            f"  padding {padding}%: {total(outcome):,.0f}, {on_time[padding]:.2%} on time of {wanted:.2%}", flush=True
        )
        return on_time[padding] >= wanted

    low = -1
    for high in PADDINGS:
        if will_do(high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if will_do(middle) else (middle, high)
            return high, plans[high], True
        low = high
    best = max(on_time, key=lambda padding: on_time[padding])
    return best, plans[best], False


def share(gap: Difference, of: float = 1.0) -> str:
    return f"{gap.mean / of:+.3%} ± {(gap.high - gap.mean) / of:.3%}"


def targets(nominal: Simulation, baseline: Simulation, hardened: Simulation, seconds: float) -> dict[str, bool]:
    """Each in words with its figure, and whether it is reached."""
    ours, on_time = hardened.outcome, hardened.outcome.on_time
    gain, lead = (Differences.between(ours, other.outcome) for other in (nominal, baseline))
    before = total(nominal.outcome)
    return {
        f"at least {SAVING:.0%} below the nominal cost with penalties: {share(gain.total, before)}": (
            gain.total.sign < 0 and gain.total.mean <= -SAVING * before
        ),
        f"no less punctual than the nominal plan: {share(gain.on_time)}": gain.on_time.mean >= -AS_PUNCTUAL,
        f"95% on time, or nearer to it than the nominal plan: {on_time.mean:.2%}": (
            on_time.mean >= 0.95 or gain.on_time.sign > 0
        ),
        f"below the padded plan's cost with penalties: {share(lead.total, total(baseline.outcome))}": (
            lead.total.sign < 0
        ),
        f"within {MOST_SECONDS} s: {seconds:.0f} s": seconds <= MOST_SECONDS,
    }


def measure(case: str, options: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as runs:
        started = time.monotonic()
        result = twin.harden(case, options.plan, on_time=options.on_time, workers=options.workers, runs=runs)
        seconds = time.monotonic() - started
    print(f"{case}: {result.verdict}", *result.changes["change"], sep="\n  ", flush=True)

    nominal, hardened = (twin.check(case, its.plan) for its in (result.nominal, result.hardened))
    if hardened.violations:
        raise SystemExit(f"The hardened plan breaks a rule: {hardened.violations[0]}")
    count = options.replications or max(result.hardened.replications, 20)
    with Lab(Effort(count, result.hardened.days, None, 0, options.workers, False), None, "benchmark") as lab:
        padding, baseline, as_punctual = smallest_padding(lab, nominal, hardened)
        compared = lab.simulate([nominal, baseline, hardened], replications=range(COMPARING, COMPARING + count))

    names = "nominal", f"padded by {padding}%{'' if as_punctual else ' (none is as punctual)'}", "hardened"
    print(f"  on {count} × {result.hardened.days} fresh days:")
    for name, its in zip(names, compared, strict=True):
        print(f"    {name}: {total(its.outcome):,.0f} with penalties, {its.outcome.on_time.mean:.2%} on time")
    for words, reached in targets(*compared, seconds).items():
        print(f"  {'yes' if reached else 'NO '} {words}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", metavar="CASE")
    parser.add_argument("--on-time", help="as for twin harden")
    parser.add_argument("--plan", help="the nominal plan, for one case")
    parser.add_argument("--replications", type=int, help="for the comparison; default: the judgement's, at least 20")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    for name in arguments.cases:
        measure(name, arguments)
