"""For type checkers. They must object to each line that is marked as wrong, and to no other."""

from pathlib import Path
from typing import assert_type

import numpy as np

from channel import GilbertElliott, IndependentLoss, RecordedLoss
from nodes import AckReports, InstantReports, NoReports, PeriodicReports, ReportPolicy
from scenarios import Channel, Demand, Destination, Propagation, RandomFamily, Scenario, Stream, Study, Want, load
from schedulers import Debt, Repeat

bursts = GilbertElliott("2%", 0.3, loss_good="1%", loss_bad=np.float32(0.5))
reports = PeriodicReports(period="10 ms", delay="1 ms", loss="5%", size="32 B", timeout="1 s", retries=np.int64(2))
policies: list[ReportPolicy] = [AckReports(delay="1 ms"), NoReports(timeout="2 ms"), InstantReports()]
schedulers = [Repeat(rate="6 Mb/s"), Debt(np.array([0.5, 0.9])), Debt({"a": 0.5})]
names, by_type = ["p1", "p2"], {"I": 4, "B": 1}
listed = [
    Destination("a", max_rate="6 Mb/s", has={"p3"}, wants=names, deadline=None, loss=IndependentLoss("10%")),
    Destination("b", position=np.array([1.0, 2.0]), wants=[Want("p1", deadline="1 s"), {"packet": "p2"}, "p3"]),
    Destination("c", count=np.int64(2), radius={"between": [5, "1 km"]}, present=(1, "inf"), loss=bursts),
    Destination("d", rate_trace=np.array([[0, 1e6]]), loss=RecordedLoss(np.array([0, 1])), wants="rest"),
    Destination("e", mobility={"waypoints": [(0, 1, 2)]}, loss={"model": "independent", "probability": "1%"}),
]
scenario = Scenario(
    packet_size="100 kb",
    destinations=[*listed, {"name": "f", "snr_db": np.float32(9), "loss": {"between": [0, 0.1]}}],
    channel=Channel(gap="34 us", propagation=Propagation("friis", frequency="2.4 GHz")),
    reports=reports,
    streams=[Stream(video=Path("examples/video/clip.csv"), benefit=by_type), {"poisson": 5, "count": 2}],
    demand=Demand(items=5, think_time="2 s", deadlines=[1, 2], cache=1, duration=9),
)
family = Scenario(1000, random=RandomFamily(3, packets=4, rates=("1 kb/s", 2000)))
changed = scenario.replace({"channel.gap": 0}, reports="ack", demand=None)
study = Study(changed, ["edf", Repeat()], vary={"channel.loss": np.linspace(0, 0.2, 3)})

assert_type(scenario.packet_size, float)
assert_type(scenario.destinations, tuple[Destination, ...])
assert_type(scenario.destinations[0].name, str)
assert_type(scenario.channel.propagation, Propagation | None)
assert_type(bursts.to_bad, float)
assert_type(reports.delay, float)


def mistakes() -> None:
    Scenario(packet_size=1, overheard=True)  # wrong
    Scenario(random={"destinations": 1, "packets": 1})  # wrong
    Scenario(packet_size=1, random={"destinations": 1, "packets": 1, "wnat": 0.5})  # wrong
    Scenario(packet_size=1, destinations=[{"name": "d", "max_rat": 1}])  # wrong
    Scenario(packet_size=1, channel={"propagation": {"fadeing": "rayleigh"}})  # wrong
    Scenario(packet_size=1, channel={"phy": "802.11"})  # wrong
    Scenario(packet_size=1, reports={"mode": "ack", "dealy": 1})  # wrong
    Destination("d", max_rat=1)  # wrong
    Destination("d", 1000)  # wrong
    Destination("d", max_rate={"betwen": [1, 2]})  # wrong
    Destination("d", rate_trace={"fiel": "a.csv"})  # wrong
    Destination("d", loss={"model": "gilbert-elliott", "to_bda": 0.1})  # wrong
    Destination("d", wants=[{"packet": "p", "dedline": 1}])  # wrong
    Stream(perod=1)  # wrong
    AckReports(dealy=1)  # wrong
    GilbertElliott(0.1, to_god=0.1)  # wrong
    scenario.replace(overheard=True)  # wrong
    load("a.toml", packet_sise=1)  # wrong
    print(scenario.packet_sise)  # wrong
