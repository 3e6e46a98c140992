"""Release 1.0.0 ran this to write the folder that it lies in. Every later release must open it; never regenerate it."""

import math

from channel import GilbertElliott, Link, LossModel
from nodes import AckReports
from scenarios import Destination, Scenario, Study
from schedulers import DSF, EDF, RSNC, Lookahead, coding_graph
from simcore import Result, Scheduler, Transmission, View, events, on_time


class Tunnel(Link):
    def max_rate(self, now):
        return 0 if now < 0.002 else 12e6

    def next_change(self, now):
        return 0.002 if now < 0.002 else math.inf


class Radar(LossModel):
    def erases(self, now, rng):
        return rng.random() < 0.3


class Slow(AckReports):
    def after_frame(self, now):
        return now + 0.001


class Busiest(Scheduler):
    def choose(self, view: View) -> Transmission:
        graph = coding_graph(view)
        destination, packet = max(graph, key=graph.degree)
        return Transmission({packet}, view.max_rate[destination])


class Impatient(EDF):
    def choose(self, view):
        return super().choose(view) if on_time(view.now, 0.02) else None


def last_frame(result: Result) -> float:
    return result.trace.of(events.Frame)[-1].end


def cell(distance, seed):
    return Scenario(
        packet_size="1500 B",
        channel={"phy": "802.11a", "propagation": {"fading": "rayleigh"}},
        reports=Slow(delay=0.001),
        destinations=[
            Destination("train", link=Tunnel(), loss=Radar(), wants=[{"packet": "map", "deadline": 0.02}]),
            Destination("kiosk", distance=distance, has=["map"], loss=GilbertElliott(0.1, 0.4)),
            Destination("bus", rate_trace="link.csv"),
            Destination("walker", mobility="walk.movements"),
        ],
        streams=[
            {"video": "clip.csv", "playout_delay": 0.015},
            {"period": 0.004, "count": 3, "playout_delay": 0.01, "to": ["kiosk"]},
        ],
    )


STUDY = Study(
    cell,
    {
        "busiest": Busiest(),
        "impatient": Impatient(),
        "by benefit": DSF(weight=lambda request, time_left: request.benefit),
        "rsnc": RSNC(budget=10**6),
        "lookahead": Lookahead(effort=0.1),
    },
    samples=2,
    vary={"distance": [20, 45]},
    metrics={"last_frame": last_frame},
)

if __name__ == "__main__":
    print(STUDY.run(".", jobs=1, progress=False).new_runs, "new")
