"""The frames worth sending in a state, which is the set of served requests as a bit set.

Serving more, sooner, never hurts, so only the maximal cliques of each rate are moves.
Requests are numbered by destination, fastest first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedulers.kernel.bits import lowest_bit

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class RequestArrays(NamedTuple):
    """The requests. Benefits are scaled to sum to one, and bit sets are rows of 64-bit words."""

    benefit: Floats
    time_left: Floats
    packet: Ints
    level: Ints
    """For each request, the position of its link's rate among all rates, fastest first."""
    airtime: Floats
    """For each level."""
    gap: float
    wanting: Ints
    """For each packet, the requests for it."""
    holding: Ints
    """For each packet, the requests whose destination holds it."""
    siblings: Ints
    """For each request, the requests of its destination."""


class Workspace(NamedTuple):
    holding: Ints
    compatible: Ints
    covered: Ints
    path: Ints
    clique: Ints
    moves: Ints
    move_level: Ints


def workspace(arrays: RequestArrays, most_moves: int) -> Workspace:
    packets, words = arrays.wanting.shape
    return Workspace(
        np.empty((packets, words), np.int64),
        np.empty((packets + 1, words), np.int64),
        np.empty((packets + 1, words), np.int64),
        np.empty(packets + 1, np.int64),
        np.empty(words, np.int64),
        np.empty((most_moves, words), np.int64),
        np.empty(most_moves, np.int64),
    )


def find_moves(
    arrays: RequestArrays, state: Ints, eligible: Ints, selective: bool, space: Workspace
) -> tuple[int, int, bool]:
    """List the maximal cliques among ``eligible[level]`` for each level; the last row is their union.

    Returns their number, the work done, and whether the list is whole. A ``selective`` search adds a packet
    to a frame only if the frame then earns more.
    """
    wanting, level, benefit = arrays.wanting, arrays.level, arrays.benefit
    holding, compatible, covered, path, clique, moves, move_level = space
    packets, words = wanting.shape
    for p in range(packets):
        for w in range(words):
            holding[p, w] = arrays.holding[p, w]
    for w in range(words):
        bits = state[w]
        while bits:
            v = 64 * w + lowest_bit(bits)
            bits &= bits - 1
            for u in range(words):
                holding[arrays.packet[v], u] |= arrays.siblings[v, u]
        compatible[0, w], covered[0, w] = eligible[-1, w], 0
    count, work, depth, p, whole, allowance = 0, 0, 0, 0, True, 0
    while depth > 0 or p < packets:
        if p == packets or (depth > 0 and count > allowance):
            whole &= p == packets
            depth -= 1
            p = path[depth] + 1
            continue
        # compatible: requests whose destination holds every other packet. covered: those that the frame serves.
        work += words + 2
        gained = 0
        for w in range(words):
            gained |= compatible[depth, w] & wanting[p, w]
        if gained:
            for w in range(words):
                compatible[depth + 1, w] = compatible[depth, w] & holding[p, w]
                covered[depth + 1, w] = (covered[depth, w] & holding[p, w]) | (compatible[depth, w] & wanting[p, w])
            path[depth] = p
        if not gained or not _all_of_use(wanting, path, depth, covered[depth + 1]):
            p += 1
            continue
        if selective and depth > 0:
            work += 8 * words
            if _worth(benefit, covered[depth + 1]) <= _worth(benefit, covered[depth]):
                whole = False
                p += 1
                continue
        if depth == 0:
            allowance = count + (len(moves) - count) // min(packets - p, 4 + packets * selective)
        depth += 1
        last = -1
        for w in range(words):
            bits = covered[depth, w]
            while bits:
                v = 64 * w + lowest_bit(bits)
                bits &= bits - 1
                if level[v] == last:
                    continue
                last = level[v]
                work += (depth + packets // 2) * words
                for u in range(words):
                    clique[u] = covered[depth, u] & eligible[last, u]
                if _all_of_use(wanting, path, depth, clique) and _is_maximal(
                    wanting, holding, compatible[depth], eligible[last], clique
                ):
                    if count == len(moves):
                        return count, work, False
                    for u in range(words):
                        moves[count, u] = clique[u]
                    move_level[count] = last
                    count += 1
        p += 1
    return count, work, whole


def _all_of_use(wanting: Ints, path: Ints, size: int, clique: Ints) -> bool:
    for i in range(size):
        shared = 0
        for w in range(len(clique)):
            shared |= wanting[path[i], w] & clique[w]
        if not shared:
            return False
    return True


def _is_maximal(wanting: Ints, holding: Ints, compatible: Ints, eligible: Ints, clique: Ints) -> bool:
    for q in range(len(wanting)):
        lost = gained = 0
        for w in range(len(clique)):
            lost |= clique[w] & ~holding[q, w]
            gained |= compatible[w] & eligible[w] & wanting[q, w]
        if gained and not lost:
            return False
    return True


def _worth(values: Floats, requests: Ints) -> float:
    total = 0.0
    for w in range(len(requests)):
        bits = requests[w]
        while bits:
            total += values[64 * w + lowest_bit(bits)]
            bits &= bits - 1
    return total
