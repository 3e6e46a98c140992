"""A scheduler plugin. Run this file, or try `xorcast run examples/motivating.toml -s examples/plugin.py:Piggyback`."""

from scenarios import Scenario
from simcore import Scheduler, Transmission, View, on_time


class Piggyback(Scheduler):
    """Serve the most urgent request, and let up to ``riders`` others ride along where that harms nobody."""

    def __init__(self, riders: int = 8) -> None:
        self.riders = riders

    def choose(self, view: View) -> Transmission:
        first, *others = sorted(view.pending, key=lambda request: request.deadline)
        rate = view.max_rate[first.destination]
        served, packets = [first], {first.packet}
        for request in others:
            joined = packets | {request.packet}
            if (
                len(served) <= self.riders
                and rate <= view.max_rate[request.destination]
                and on_time(view.now + view.airtime(rate) + view.delay[request.destination], request.deadline)
                and all(joined - view.has[each.destination] == {each.packet} for each in [*served, request])
            ):
                served, packets = [*served, request], joined
        return Transmission(packets, rate, notes={"riders": len(served) - 1})


if __name__ == "__main__":
    scenario = Scenario(packet_size="100 kb", random={"destinations": 10, "packets": 10})
    for scheduler in ("edf", Piggyback(), "rsnc"):
        print(scenario.run(scheduler, seed=1))
