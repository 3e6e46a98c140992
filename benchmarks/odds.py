"""Odds against the best scheduler of release 1.0.0, on the same draws. Its constants were tuned on other seeds."""

import random
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import Row, family
from scenarios import Scenario
from scenarios.studies.design import sample_seed
from scenarios.studies.estimates import estimate
from scenarios.suite.catalogue import BENEFIT, CASES, DECODABLE
from schedulers import RSNC, Odds
from simcore import Result, Scheduler

Values = NDArray[np.float64]

_RELEASE_1 = ("rsnc", "dsf", "sin1", "edf", "index-coding", "rlnc", "lookahead")
_MORE, _MISSES, _FRAMES = "more", "fewer misses", "fewer frames"
_TARGETS = {
    "paper": (0, _MORE),
    "batch": (0.015, _MORE),
    "stream": (0, _MORE),
    "late-reports": (0.15, _MISSES),
    "no-reports": (0.75, _MISSES),
    "bursts": (0.15, _MISSES),
    "fading": (0.45, _MISSES),
    "fading-reports": (0.25, _MISSES),
    "overload": (0.07, _MORE),
    "video": (0.15, _MORE),
    "block": (-0.01, _FRAMES),
    "unicast": (0.18, _FRAMES),
    "on-demand": (None, _MORE),
}
_STREAMS = ("stream", "late-reports", "no-reports", "bursts", "fading", "fading-reports", "overload", "video")
_CASES = {case.name: case for case in CASES}


def _values(scenario: Any, scheduler: Any, seeds: Iterable[int], figure: Callable[[Result], Any]) -> Values:
    return np.array([figure(scenario.run(scheduler, seed=seed, detail="summary")) for seed in seeds], float)


def _gain(ours: Values, theirs: Values, kind: str) -> tuple[float, float]:
    """The relative gain of the means, and half the width of its paired interval by the delta method."""
    ours, theirs = (1 - ours, 1 - theirs) if kind == _MISSES else (ours, theirs)
    ratio = float(ours.mean() / theirs.mean())
    return ratio - 1 if kind == _MORE else 1 - ratio, estimate((ours - ratio * theirs) / theirs.mean()).ci95 or 0.0


def targets() -> Iterator[Row]:
    for name, (least, kind) in _TARGETS.items():
        study, figure = _CASES[name].study(), _CASES[name].figure.metric
        scenario: Any = study.scenario
        seeds = [sample_seed(study, sample) for sample in range(study.samples)]
        rivals = {spec: _values(scenario, spec, seeds, figure) for spec in _RELEASE_1 if spec in study.schedulers}
        best = max(rivals, key=lambda spec: rivals[spec].mean() * (-1 if kind == _FRAMES else 1))
        ours = _values(scenario, "odds", seeds, figure)
        gain, interval = _gain(ours, rivals[best], kind)
        measured = f"{ours.mean():.3f} against {rivals[best].mean():.3f} of {best}: {gain:.1%} ± {interval:.1%} {kind}"
        if name in _STREAMS:
            guessing = _values(scenario.replace(link_knowledge="reports"), "odds", seeds, figure)
            cost = estimate(100 * (ours - guessing))
            measured += f"; estimating costs {cost.mean:.1f} ± {cost.ci95:.1f} points"
        target, met = ("", None) if least is None else (f"{least:.1%}", bool(gain >= least))
        yield Row(f"odds, {name}", measured, target, met)
    small, seeds = family(4, 5, loss=[0, 0.6]), list(range(500_000, 500_300))
    ours, optimum = (_values(small, spec, seeds, lambda result: result.benefit) for spec in ("odds", "optimal"))
    gain, interval = _gain(ours, optimum, _MORE)
    yield Row(
        "odds, 300 lossy 4 x 5 draws", f"{1 + gain:.1%} ± {interval:.1%} of the best policy", "99%", gain >= -0.01
    )


def _mean_decision(scenario: Any, scheduler: type[Scheduler]) -> float:
    times = []

    class Timed(scheduler):  # type: ignore[misc,valid-type]
        def choose(self, view: Any) -> Any:
            start = time.thread_time()
            decision = super().choose(view)
            times.append(time.thread_time() - start)
            return decision

    scenario.run(Timed, seed=1, detail="summary")
    times.clear()
    for seed in range(500_000, 500_003):
        scenario.run(Timed, seed=seed, detail="summary")
    return sum(times) / len(times)


def decision_time() -> Iterator[Row]:
    for name in _STREAMS:
        ours, theirs = (_mean_decision(_CASES[name].study().scenario, scheduler) for scheduler in (Odds, RSNC))
        measured = f"{ours * 1e6:.0f} µs, {ours / theirs:.1f} times rsnc's"
        yield Row(f"a decision of odds, {name}", measured, "5 times", ours <= 5 * theirs)
    for name in ("paper", "batch"):
        scenario, times = _CASES[name].study().scenario, []
        for seed in range(500_000, 500_021):
            start = time.process_time()
            _values(scenario, "odds", [seed], lambda result: result.benefit)
            times.append(time.process_time() - start)
        measured = f"mean {np.mean(times[1:]):.2f} s, longest {max(times[1:]):.2f} s"
        yield Row(f"a run of odds, {name}", measured, "1 s", max(times[1:]) <= 1)


def mix(number: int) -> Scenario:
    """A random choice of traffic, links, losses, reports and knowledge. A frame takes about a millisecond."""
    pick = random.Random(number).choice
    count, period, delay = pick([2, 4, 8, 16]), pick([0.7, 1.2, 1.8, 3]) / 1000, pick([5, 15, 40]) / 1000
    bursts = {"model": "gilbert-elliott", "to_bad": 0.04, "to_good": pick([0.1, 0.3])}
    channel: dict[str, Any] = {"loss": pick([0, {"between": [0, 0.2]}, {"between": [0.05, 0.5]}, bursts])}
    group: dict[str, Any] = {"name": "d", "count": count}
    keys: dict[str, Any] = {"destinations": [group]}
    stream = {"period": period, "count": 200, "playout_delay": delay}
    poisson = {"poisson": 0.5 / period, "count": 100, "playout_delay": delay}
    traffic = pick(["stream", "stream", "each", "classes", "video", "block", "batch", "demand"])
    if traffic == "batch":
        drawn = {"packets": pick([6, 12, 25]), "rates": [6e6, 30e6], "deadlines": [0.002, pick([0.01, 0.03])]}
        keys = {"random": {"destinations": count, **drawn}}
    elif pick([True, False]):
        group["max_rate"] = pick([12e6, {"between": [6e6, 36e6]}])
    else:
        group["radius"] = {"between": [3, pick([35, 60])]}
        fading = {"fading": "rayleigh", "coherence_time": pick([0.002, 0.01, 0.04])}
        channel |= {"phy": "802.11a", **pick([{}, {"access": "dcf"}]), "propagation": pick([{}, fading, fading])}
    if traffic == "block":
        keys["packets"] = pick([8, 30])
        group |= {"wants": "rest", "deadline": keys["packets"] * period}
    elif traffic == "demand":
        demand = {"items": 400, "think_time": period * count / 3, "deadlines": [delay / 2, delay]}
        keys["demand"] = demand | {"cache": pick([0, 30]), "duration": 200 * period}
    elif traffic != "batch":
        keys["streams"] = {
            "stream": [stream],
            "each": [stream | {"each": True, "period": period * count, "count": 200 // count}],
            "classes": [poisson | {"benefit": 3}, poisson | {"playout_delay": pick([0.006, 0.06])}],
            "video": [
                {"video": _CASES["video"].file.with_suffix(".csv"), "count": 20, "playout_delay": 0.06 + 4 * delay}
            ],
        }[traffic]
    acks = {"mode": "ack", "delay": pick([0.002, 0.008]), "loss": pick([0, 0.3])}
    periodic = acks | {"mode": "periodic", "period": pick([0.004, 0.015]), "size": pick([0, 256])}
    return Scenario(
        packet_size="1500 B",
        channel=channel,
        reports=pick(["instant", "instant", "none", acks, periodic]),
        overhear=pick([False, False, True]),
        buffer=pick([False, False, True]),
        link_knowledge=pick(["statistics", "statistics", "reports"]),
        **keys,
    )


def _share(result: Result) -> Any:
    return (DECODABLE if result.video_frames else BENEFIT).metric(result)


def mixes() -> Iterator[Row]:
    """The rival is chosen on two draws and met on six others, so that its luck does not count as our loss."""
    leads = {}
    for number in range(500_000, 500_060):
        scenario = mix(number)
        best = max(_RELEASE_1, key=lambda spec: _values(scenario, spec, range(2), _share).mean())
        ours, theirs = (_values(scenario, spec, range(2, 8), _share) for spec in ("odds", best))
        leads[number, best] = estimate(100 * (ours - theirs))
    means = np.array([lead.mean for lead in leads.values()], float)
    behind = [
        f"{lead.mean:.1f} ± {lead.ci95:.1f} against {best} in mix {number}"
        for (number, best), lead in leads.items()
        if (lead.mean or 0) < -0.5
    ]
    measured = f"{means.mean():.1f} points ahead on average; behind: {', '.join(behind) or 'in none'}"
    yield Row(f"odds, {len(leads)} random mixes of keys", measured, "never 0.5 behind", not behind)
