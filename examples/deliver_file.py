"""Broadcast a real file to ten receivers that each hold a different part of it.

Usage: python examples/deliver_file.py [FILE [FOLDER]]. The default file is the largest one in NumPy.
"""

import math
import random
import sys
from pathlib import Path

import numpy as np

from scenarios import Destination, Scenario

largest = max(Path(np.__file__).parent.rglob("*.*"), key=lambda path: path.stat().st_size)
file = Path(sys.argv[1]) if len(sys.argv) > 1 else largest
folder = sys.argv[2] if len(sys.argv) > 2 else "out/delivered"
content = file.read_bytes()
packet_bytes = math.ceil(len(content) / 50)
packets = [f"p{number + 1}" for number in range(math.ceil(len(content) / packet_bytes))]

rng = random.Random(1)
scenario = Scenario(
    packet_size=8 * packet_bytes,
    payload=file,
    destinations=[
        Destination(f"d{number}", max_rate="24 Mb/s", has=rng.sample(packets, len(packets) * 7 // 10), wants="rest")
        for number in range(1, 11)
    ],
)
coded, uncoded = scenario.run("rsnc"), scenario.run("edf")
copies = coded.deliver(folder)
print(f"{file.name}: {len(content):,} bytes in {len(packets)} packets")
print(f"{len(coded.transmissions)} coded frames, against {len(uncoded.transmissions)} uncoded")
print(f"{sum(copy.read_bytes() == content for copy in copies)} of 10 copies in {folder} are byte-identical")
