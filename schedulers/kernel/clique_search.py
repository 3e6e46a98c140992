"""Branch and bound for the heaviest clique at every rate.

The search runs over sets of packets, not over vertices. Given such a set, a destination is *free* if it holds
them all, *served* if it lacks exactly one and wants that one, and out of the game otherwise. Few destinations
survive each added packet, so the tree is shallow.

Weights are integers: sums are then exact in any order, and the compiled and the interpreted code agree.
Matrices are packet by destination, and ``holds`` and ``free`` are masks of 0 or -1, so the loops vectorise.
"""

import numpy as np
from numpy.typing import NDArray

from schedulers.kernel.bits import bit_count

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_MOST_TO_COLOUR = 256
_NODE_WORK = 200
_RATES_WHEN_CUT = 64


def search_cliques(
    held: Flags, request: Ints, weight: Ints, time_left: Floats, reach: Ints, airtime: Floats, budget: int
) -> tuple[Ints, bool, bool]:
    """For each rate, fastest first, the request served at each destination (or -1); whether all is exact; and whether
    the greedy start was never beaten.

    ``request[p, d]`` indexes ``weight`` and ``time_left``, or is -1. Rate ``k`` reaches the first ``reach[k]``
    destinations. A rate at which nothing beats the faster ones has an empty row.
    """
    packets, destinations = request.shape
    holds = np.empty((packets, destinations), np.int64)
    packet_bits = np.zeros((packets, (destinations + 63) // 64, 2), np.int64)  # Who holds it, and who wants it.
    for p in range(packets):
        for d in range(destinations):
            holds[p, d] = -1 if held[p, d] else 0
            packet_bits[p, d // 64, 0] |= np.int64(held[p, d]) << d % 64
            packet_bits[p, d // 64, 1] |= np.int64(request[p, d] >= 0) << d % 64
    heaviest = 1
    for v in range(len(weight)):
        heaviest = max(heaviest, weight[v])
    wants = np.zeros((packets, destinations), np.int64)
    clash = _clashes(held, request)
    depth = min(packets, destinations) + 2
    served = np.empty((depth, destinations), np.int64)
    free = np.empty((depth, destinations), np.int64)
    members = np.full((len(reach), destinations), -1, np.int64)
    chosen = np.zeros(packets + 1, np.int64)  # The best set so far: its size, then its packets.
    best, greedy = 0, True
    for level in range(len(reach)):
        if budget < 0 and 0 < level < len(reach) - 1 and level % (len(reach) // _RATES_WHEN_CUT + 1):
            continue
        count = reach[level]
        budget -= 4 * packets * count
        for p in range(packets):
            for d in range(count):
                v = request[p, d]
                wants[p, d] = weight[v] if v >= 0 and time_left[v] >= airtime[level] else 0
        before = best
        best = max(best, _evaluate(holds, wants, count, chosen, served, free))
        best = _greedy(holds, wants, count, best, chosen, served, free)
        if budget >= 0 and packets > 1:
            # A better clique must serve a destination that the faster rates missed.
            newcomer = count - 1 if level > 0 and count - reach[level - 1] == 1 else -1
            start = best
            best, budget = _branch(
                holds, wants, packet_bits, heaviest, clash, count, newcomer, best, chosen, served, free, budget
            )
            greedy = greedy and best == start
        if best > before:
            _evaluate(holds, wants, count, chosen, served, free)
            for d in range(count):
                for i in range(1, chosen[0] + 1):
                    if served[chosen[0], d] > 0 and wants[chosen[i], d] > 0:
                        members[level, d] = request[chosen[i], d]
    return members, budget >= 0, greedy


def _clashes(held: Flags, request: Ints) -> Flags:
    """Pairs of packets that cannot both be of use in one frame; empty if too few for colouring to pay."""
    packets, destinations = request.shape
    size = packets if packets <= 4 * _MOST_TO_COLOUR else 0
    clash = np.ones((size, size), np.bool_)
    row = np.empty(size, np.bool_)
    for d in range(destinations):
        for q in range(size):
            row[q] = not held[q, d]
        for p in range(size):
            if request[p, d] >= 0:
                for q in range(size):
                    clash[p, q] &= row[q]
    pairs = 0
    for p in range(size):
        for q in range(p):
            clash[p, q] = clash[q, p] = clash[p, q] or clash[q, p]
            pairs += clash[p, q]
    return clash if 100 * pairs >= size * size else np.ones((0, 0), np.bool_)


def _reset(count: int, served: Ints, free: Ints) -> None:
    for d in range(count):
        served[0, d], free[0, d] = 0, -1


def _extend(holds: Ints, wants: Ints, count: int, p: int, served: Ints, free: Ints, depth: int) -> int:
    """Fill the state at ``depth + 1`` by adding packet ``p``, and return its weight."""
    total = 0
    for d in range(count):
        share = (served[depth, d] & holds[p, d]) + (free[depth, d] & wants[p, d])
        served[depth + 1, d] = share
        total += share
    for d in range(count):
        free[depth + 1, d] = free[depth, d] & holds[p, d]
    return total


def _evaluate(holds: Ints, wants: Ints, count: int, chosen: Ints, served: Ints, free: Ints) -> int:
    _reset(count, served, free)
    total = 0
    for depth in range(chosen[0]):
        total = _extend(holds, wants, count, chosen[depth + 1], served, free, depth)
    return total


def _remember(chosen: Ints, path: Ints, size: int) -> None:
    chosen[0] = size
    for i in range(size):
        chosen[i + 1] = path[i]


def _greedy(holds: Ints, wants: Ints, count: int, best: int, chosen: Ints, served: Ints, free: Ints) -> int:
    """Add the best packet while that helps. It starts the search, and is the answer once the budget is spent."""
    _reset(count, served, free)
    path = np.empty(len(served), np.int64)
    weight = 0
    for depth in range(len(served) - 1):
        pick = -1
        for p in range(len(holds)):
            total = 0
            for d in range(count):
                total += (served[depth, d] & holds[p, d]) + (free[depth, d] & wants[p, d])
            if total > weight:
                pick, weight = p, total
        if pick < 0:
            break
        path[depth] = pick
        _extend(holds, wants, count, pick, served, free, depth)
        if weight > best:
            best = weight
            _remember(chosen, path, depth + 1)
    return best


def _branch(
    holds: Ints,
    wants: Ints,
    packet_bits: Ints,
    heaviest: int,
    clash: Flags,
    count: int,
    newcomer: int,
    best: int,
    chosen: Ints,
    served: Ints,
    free: Ints,
    budget: int,
) -> tuple[int, int]:
    """Depth-first search for a set heavier than ``best``. Returns the best weight and the budget left.

    At each depth, ``bound[i]`` caps every set that adds ``candidate[i]`` and otherwise only earlier candidates.
    """
    packets, depths = len(holds), len(served)
    candidate = np.empty((depths, packets), np.int64)
    bound = np.empty((depths, packets), np.int64)
    left = np.zeros(depths, np.int64)
    path = np.empty(depths, np.int64)
    gain = np.empty(packets, np.int64)
    hope = np.empty(count, np.int64)
    _reset(count, served, free)
    state_bits = np.zeros((depths, (count + 63) // 64, 2), np.int64)  # Who is still in the game, and who is free.
    for d in range(count):
        state_bits[0, d // 64, 0] |= np.int64(1) << d % 64
        state_bits[0, d // 64, 1] |= np.int64(1) << d % 64
    for p in range(packets):
        candidate[0, p] = p
    depth, weight, size, companions = 0, 0, packets, 0
    while True:
        if size > 0:
            budget -= _NODE_WORK + size * (count + 16)
            if budget < 0:
                return best, budget
            size = _bound(holds, wants, count, served, free, depth, candidate, size, best, bound, gain, hope)
            if depth == 0 and newcomer >= 0:
                size, companions = _newcomer_last(holds, wants, newcomer, candidate[0], bound[0], size)
            elif len(clash) and 1 < size <= _MOST_TO_COLOUR:
                budget -= _colour(clash, candidate[depth], bound[depth], gain, size, weight)
            else:
                _sort(candidate[depth], bound[depth], size)
        left[depth] = size
        while depth >= 0:
            left[depth] -= 1
            if left[depth] < (companions if depth == 0 else 0):
                depth -= 1
            elif bound[depth, left[depth]] > best:
                break
        if depth < 0:
            return best, budget
        p = path[depth] = candidate[depth, left[depth]]
        weight = _extend(holds, wants, count, p, served, free, depth)
        if weight > best:
            best = weight
            _remember(chosen, path, depth + 1)
        size = companions if depth == 0 and newcomer >= 0 else left[depth]
        budget -= _NODE_WORK + count + 8 * size
        size = _pass_down(packet_bits, state_bits, clash, candidate, depth, p, size, best // heaviest)
        depth += 1


def _pass_down(
    packet_bits: Ints, state_bits: Ints, clash: Flags, candidate: Ints, depth: int, p: int, size: int, too_few: int
) -> int:
    """Give the next depth the candidates that, after ``p``, serve someone and leave enough heads in the game."""
    words = state_bits.shape[1]
    for w in range(words):
        alive, free = state_bits[depth, w, 0], state_bits[depth, w, 1]
        state_bits[depth + 1, w, 0] = (alive & packet_bits[p, w, 0]) | (free & packet_bits[p, w, 1])
        state_bits[depth + 1, w, 1] = free & packet_bits[p, w, 0]
    kept = 0
    for i in range(size):
        q = candidate[depth + 1, kept] = candidate[depth, i]
        heads = gained = 0
        for w in range(words):
            newly_served = state_bits[depth + 1, w, 1] & packet_bits[q, w, 1]
            gained |= newly_served
            heads += bit_count((state_bits[depth + 1, w, 0] & packet_bits[q, w, 0]) | newly_served)
        kept += (gained != 0) & (heads > too_few) & (len(clash) == 0 or not clash[p, q])
    return kept


def _bound(
    holds: Ints,
    wants: Ints,
    count: int,
    served: Ints,
    free: Ints,
    depth: int,
    candidate: Ints,
    size: int,
    best: int,
    bound: Ints,
    gain: Ints,
    hope: Ints,
) -> int:
    """Keep the candidates that could lead past ``best`` if every free destination got its favourite packet."""
    for d in range(count):
        hope[d] = 0
    for i in range(size):
        p = candidate[depth, i]
        for d in range(count):
            hope[d] = max(hope[d], wants[p, d])
    for d in range(count):
        hope[d] = (hope[d] & free[depth, d]) + served[depth, d]
    kept = 0
    for i in range(size):
        p = candidate[depth, i]
        gained, hoped = 0, 0
        for d in range(count):
            gained += wants[p, d] & free[depth, d]
            hoped += hope[d] & holds[p, d]
        if gained > 0 and gained + hoped > best:
            candidate[depth, kept], bound[depth, kept], gain[kept] = p, gained + hoped, gained
            kept += 1
    return kept


def _newcomer_last(holds: Ints, wants: Ints, newcomer: int, candidate: Ints, bound: Ints, size: int) -> tuple[int, int]:
    """Put the packets that ``newcomer`` holds before those it wants. Returns how many in all, and how many held."""
    kept = companions = 0
    for i in range(size):
        p, cap = candidate[i], bound[i]
        if holds[p, newcomer] or wants[p, newcomer]:
            place = companions if holds[p, newcomer] else kept
            candidate[kept], bound[kept] = candidate[place], bound[place]
            candidate[place], bound[place] = p, cap
            companions -= holds[p, newcomer]
            kept += 1
    return kept, companions


def _sort(candidate: Ints, bound: Ints, size: int) -> None:
    """Shell sort, weakest last: it is searched first, which takes it out of all the larger subtrees."""
    step = size
    while step > 1:
        step = step // 3 if step > 12 else 1
        for i in range(step, size):
            p, cap, j = candidate[i], bound[i], i
            while j >= step and bound[j - step] < cap:
                candidate[j], bound[j] = candidate[j - step], bound[j - step]
                j -= step
            candidate[j], bound[j] = p, cap


def _colour(clash: Flags, candidate: Ints, bound: Ints, gain: Ints, size: int, weight: int) -> int:
    """Tighten the bounds by weighted colouring, and return the work done.

    A frame takes at most one packet from a group that all clash, so the group's smallest gain is counted once
    and taken off all its members. Candidates are ordered by when their gain is used up.
    """
    scratch = np.empty((4, size), np.int64)
    rest, cap, owed, group = scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(size):
        rest[i], cap[i], owed[i] = candidate[i], bound[i], gain[i]
    done = work = 0
    while done < size:
        members, share = 0, owed[0]
        for i in range(size - done):
            j = 0
            while j < members and clash[rest[group[j]], rest[i]]:
                j += 1
            work += 4 * (j + 2)
            if j == members:
                group[members] = i
                members += 1
                share = min(share, owed[i])
        weight += share
        for j in range(members):
            owed[group[j]] -= share
        kept = 0
        for i in range(size - done):
            if owed[i] == 0:
                candidate[done], bound[done] = rest[i], min(cap[i], weight)
                done += 1
            else:
                rest[kept], cap[kept], owed[kept] = rest[i], cap[i], owed[i]
                kept += 1
    return work
