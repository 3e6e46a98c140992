"""What the schedulers earn. Nothing was tuned on these seeds."""

import random
import time
from collections.abc import Iterator

from benchmarks.measure import Row, family
from scenarios import Scenario
from simcore import Result

_SEEDS = range(500_000, 500_200)
_SCHEDULERS = ("rlnc", "edf", "sin1", "index-coding", "dsf", "rsnc", "ilp", "lookahead")


def _small(seed: int) -> Scenario:
    return family(4 + seed % 3, 6 + seed // 3 % 3, deadlines=[4, 22])


def _runs(scheduler: str, draws: list[tuple[Scenario, int]]) -> tuple[list[Result], list[float]]:
    family(6, 6).run(scheduler)
    results, times = [], []
    for scenario, seed in draws:
        start = time.perf_counter()
        results.append(scenario.run(scheduler, seed=seed, detail="summary"))
        times.append(time.perf_counter() - start)
    return results, times


def _total(results: list[Result]) -> float:
    return sum(result.benefit for result in results)


def share_of_optimum() -> Iterator[Row]:
    kinds = {
        "200 small draws": [(_small(seed), seed) for seed in _SEEDS],
        "twenty 10 x 10 draws": [(family(10, 10), seed) for seed in _SEEDS[:20]],
    }
    for kind, draws in kinds.items():
        optima, times = _runs("optimal", draws)
        limit = 10 if "small" in kind else 60
        proven = sum(bool(result.proven) and time <= limit for result, time in zip(optima, times, strict=True))
        measured = f"{proven} proven; mean {sum(times) / len(times):.2g} s, longest {max(times):.2g} s"
        yield Row(f"optimal, {kind}", measured, f"all, {limit} s each", proven == len(draws))
        for scheduler in _SCHEDULERS:
            results, times = _runs(scheduler, draws)
            share, judged = _total(results) / _total(optima), scheduler == "lookahead" and "small" in kind
            measured = f"{share:.2%} of the optimum, {1000 * sum(times) / len(times):,.0f} ms a run"
            yield Row(f"{scheduler}, {kind}", measured, "99%" * judged, share >= 0.99 if judged else None)
    yield _optimum_under_loss()


def _optimum_under_loss() -> Row:
    def lossy(seed: int) -> Scenario:
        draw, losses = family(4, 5).draw(seed=seed), random.Random(seed)
        return draw.replace({f"destinations.d{number}.loss": losses.uniform(0, 0.6) for number in range(1, 5)})

    draws = [(lossy(seed), seed) for seed in _SEEDS]
    _runs("optimal", draws[:50])  # Loads the kernels.
    optima, times = _runs("optimal", draws)
    proven = sum(bool(result.proven) for result in optima)
    measured = f"{proven} proven; mean {sum(times) / len(times):.2g} s, longest {max(times):.2g} s"
    return Row("optimal, 200 draws of 4 x 5 with loss 0-0.6", measured, "all", proven == len(draws))


def lookahead() -> Iterator[Row]:
    for size, count in ((10, 200), (50, 10)):
        draws = [(family(size, size), seed) for seed in _SEEDS[:count]]
        (ours, times), (theirs, _) = _runs("lookahead", draws), _runs("rsnc", draws)
        gain, mean = _total(ours) / _total(theirs) - 1, sum(times) / count
        target, met = ("10%, 0.5 s", gain >= 0.1 and mean <= 0.5) if size == 10 else ("", None)
        yield Row(
            f"lookahead against rsnc, {count} draws of {size} x {size}",
            f"{gain:.1%} more, {mean:.2f} s a run",
            target,
            met,
        )
