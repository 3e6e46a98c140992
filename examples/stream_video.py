"""Stream video to ten walking 802.11a receivers with delayed reports, and compare schedulers.

Usage: python examples/stream_video.py [FILM or FRAME_TRACE]. It plays the first three seconds.
"""

import sys
from pathlib import Path

from scenarios import Destination, Scenario, Stream

data = Path(__file__).with_name("video")
scenario = Scenario(
    packet_size="1500 B",
    channel={"phy": "802.11a", "access": "dcf", "sensitivity_dbm": -82, "propagation": {"fading": "rayleigh"}},
    reports={"mode": "periodic", "period": "10 ms", "delay": "5 ms", "size": "32 B"},
    destinations=[Destination("d", count=10, mobility=data / "walks.movements")],
    streams=[
        Stream(
            video=sys.argv[1] if len(sys.argv) > 1 else data / "clip.csv",
            duration=3,
            playout_delay="150 ms",
            benefit={"I": 4, "P": 2, "B": 1},
        )
    ],
)
print(f"{'scheduler':10} {'decodable':>9} {'missed':>7} {'airtime':>8} {'per frame':>9} {'delay p95':>9}")
for scheduler in ("edf", "sin1", "dsf", "rsnc"):
    figures = scenario.run(scheduler, seed=1, detail="summary").summary()
    print(
        f"{scheduler:10} {figures['decodable_ratio']:9.1%} {figures['miss_ratio']:7.1%} {figures['airtime']:6.2f} s "
        f"{figures['deliveries_per_frame']:9.2f} {1000 * figures['delay_p95']:6.0f} ms"
    )
