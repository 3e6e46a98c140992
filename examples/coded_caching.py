"""Maddah-Ali and Niesen's coded caching: K users each cache a share t / K of every file, and each want another file.

A file is cut into one piece for each set of t users, which those users hold. One XOR then serves t + 1 users at once.
"""

from itertools import combinations
from math import comb

from scenarios import Destination, Scenario


def coded_caching(users: int, t: int) -> Scenario:
    pieces = {
        f"file {file}, {holders}": (file, holders) for file in range(users) for holders in combinations(range(users), t)
    }
    destinations = [
        Destination(
            f"user{user}",
            max_rate="1 Mb/s",
            has=[name for name, (_, holders) in pieces.items() if user in holders],
            wants=[name for name, (file, holders) in pieces.items() if file == user and user not in holders],
        )
        for user in range(users)
    ]
    return Scenario(packet_size="100 kb", destinations=destinations)


for users, t in ((4, 2), (6, 2), (8, 3)):
    uncoded, coded = (len(coded_caching(users, t).run(name).transmissions) for name in ("edf", "index-coding"))
    print(f"K = {users}, t = {t}: {uncoded} frames uncoded, {coded} coded; the formula gives {comb(users, t + 1)}")
