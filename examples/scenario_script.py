"""A scenario built in Python, with a SimPy process of its own that breaks a link and adds a request."""

from scenarios import Destination, Scenario

scenario = Scenario(
    packet_size="1500 B",
    packets=6,
    destinations=[
        Destination("near", max_rate="12 Mb/s", has=["p1", "p2"], wants="rest", deadline="30 ms"),
        Destination("far", max_rate="6 Mb/s", has=["p3", "p4"], wants="rest", deadline="30 ms", loss=0.2),
    ],
    reports={"mode": "ack", "delay": "2 ms"},
)
simulation = scenario.simulation("rsnc", seed=1)


def tunnel():
    yield simulation.env.timeout(0.003)
    simulation.set_link("far", 0)
    yield simulation.env.timeout(0.010)
    simulation.set_link("far", "6 Mb/s")
    simulation.release("far", "alarm", deadline=simulation.now + 0.005, benefit=10)


simulation.env.process(tunnel())
result = simulation.run()
for frame in result.transmissions:
    print(f"{1000 * frame.start:5.1f} ms  {frame.rate / 1e6:2.0f} Mb/s  {' + '.join(frame.packets)}")
print(result)
