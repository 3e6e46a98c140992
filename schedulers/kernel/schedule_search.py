"""Search over whole schedules: a beam search, which is exact when its beam drops nothing.

Each set of served requests is kept once, with the earliest time that reaches it. States are expanded in
layers, by how many requests they serve. Whatever is dropped leaves its ceiling behind as an upper bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from schedulers.kernel.bits import lowest_bit
from schedulers.kernel.ceilings import Ceilings, ceiling
from schedulers.kernel.moves import Floats, Ints, RequestArrays, find_moves, workspace

EPSILON = 1e-11

_TIME, _VALUE, _SCORE, _CEILING = range(4)
_PARENT, _NEXT = range(2)
_MIX = -0x61C8864680B583EB


class Limits(NamedTuple):
    width: int
    """States expanded in each layer."""
    states: int
    moves: int
    """Moves tried in each state."""
    selective: bool
    work: int


def search_schedules(
    arrays: RequestArrays, ceilings: Ceilings, patience: Floats, incumbent: float, limits: Limits
) -> tuple[Ints, float, float, int]:
    """Look for a schedule that earns more than ``incumbent``.

    Returns the requests that each of its frames serves (no rows if none was found), the best value, the
    highest ceiling of anything dropped, and the work done. The beam prefers states in which the unserved
    requests have much slack compared to their ``patience``.
    """
    requests, levels, words = len(arrays.benefit), len(arrays.airtime), arrays.wanting.shape[1]
    served = np.empty((limits.states + 1, words), np.int64)
    facts = np.empty((limits.states, 4))
    links = np.empty((limits.states, 2), np.int32)
    slots = 2
    while slots < 2 * limits.states:
        slots *= 2
    index = np.zeros(slots, np.int32)  # Open addressing; the root, state 0, is never looked up.
    head = np.full(requests + 1, -1, np.int64)
    narrow = limits.width * requests < limits.states
    best_scores = np.full((requests + 1, limits.width if narrow else 1), -1.0)
    space = workspace(arrays, limits.moves)
    eligible = np.empty((levels + 1, words), np.int64)
    alive, hope, totals = np.empty((levels, requests)), np.empty((levels, requests)), np.empty((levels, 2))
    for w in range(words):
        served[0, w] = 0
    facts[0, _TIME], facts[0, _VALUE], facts[0, _SCORE], facts[0, _CEILING] = 0.0, 0.0, 0.0, 1.0
    links[0, _PARENT], links[0, _NEXT], head[0] = -1, -1, 0
    states, winner, best, dropped, work = 1, 0, incumbent, 0.0, 0
    for layer in range(requests + 1):
        cutoff = _cutoff(facts, links, head[layer], limits.width)
        node, expanded = head[layer], 0
        while node >= 0:
            parent, node = node, links[node, _NEXT]
            time, value = facts[parent, _TIME], facts[parent, _VALUE]
            if facts[parent, _CEILING] <= best + EPSILON:
                continue
            if facts[parent, _SCORE] < cutoff or expanded == limits.width or work > limits.work:
                dropped = max(dropped, facts[parent, _CEILING])
                continue
            if words == 1 and _dominated(served, facts, index, parent, states, requests):
                work += 4 * requests
                continue
            expanded += 1
            _look_ahead(arrays, patience, served[parent], time, eligible, alive, hope, totals)
            count, spent, whole = find_moves(arrays, served[parent], eligible, limits.selective, space)
            work += spent + levels * requests + 32 * count * words
            if not whole:
                dropped = max(dropped, facts[parent, _CEILING])
            for move in range(count):
                level = space.move_level[move]
                later = time + arrays.airtime[level] + arrays.gap
                earned, top, score, size = value, totals[level, 0], totals[level, 1], layer
                for w in range(words):
                    bits = space.moves[move, w]
                    served[states, w] = served[parent, w] | bits
                    while bits:
                        v = 64 * w + lowest_bit(bits)
                        bits &= bits - 1
                        earned += arrays.benefit[v]
                        top -= alive[level, v]
                        score -= hope[level, v]
                        size += 1
                top, score = top + earned, score + earned
                if top > best + EPSILON and len(ceilings.first):
                    top = min(top, earned + ceiling(ceilings, served[states, 0], later))
                if top <= best + EPSILON:
                    continue
                record = earned > best + EPSILON
                # A little room is kept for records, so that a full store still takes in better schedules.
                room = limits.states - (0 if record else limits.states // 64)
                if (score <= best_scores[size, 0] and not record) or states >= room:
                    dropped = max(dropped, top)
                    continue
                slot = _find(served, index, states)
                child = index[slot]
                if child == 0:
                    child = index[slot] = states
                    links[child, _NEXT], head[size] = head[size], child
                    states += 1
                    if narrow:
                        _replace_smallest(best_scores[size], score)
                elif facts[child, _TIME] <= later:
                    continue
                facts[child, _TIME], facts[child, _VALUE] = later, earned
                facts[child, _SCORE], facts[child, _CEILING] = score, top
                links[child, _PARENT] = parent
                if record:
                    best, winner = earned, child
    return _frames(served, links, winner), best, dropped, work


def _look_ahead(
    arrays: RequestArrays,
    patience: Floats,
    state: Ints,
    time: float,
    eligible: Ints,
    alive: Floats,
    hope: Floats,
    totals: Floats,
) -> None:
    """For a frame at each level: whom it could serve, and what each request is still worth afterwards."""
    levels = len(arrays.airtime)
    for w in range(len(state)):
        eligible[levels, w] = 0
    for level in range(levels):
        end = time + arrays.airtime[level]
        all_alive = all_hope = 0.0
        for w in range(len(state)):
            bits, fits = ~state[w], 0
            while bits:
                v = 64 * w + lowest_bit(bits)
                if v >= len(arrays.benefit):
                    break
                if arrays.level[v] <= level and end <= arrays.time_left[v]:
                    fits |= bits & -bits
                bits &= bits - 1
                slack = arrays.time_left[v] - (end + arrays.gap + arrays.airtime[arrays.level[v]])
                alive[level, v] = hope[level, v] = 0.0
                if slack >= 0:
                    alive[level, v] = arrays.benefit[v]
                    hope[level, v] = arrays.benefit[v] * (1 - patience[v] / (slack + patience[v]))
                    all_alive += alive[level, v]
                    all_hope += hope[level, v]
            eligible[level, w] = fits
            eligible[levels, w] |= fits
        totals[level, 0], totals[level, 1] = all_alive, all_hope


def _find(served: Ints, index: NDArray[np.int32], row: int) -> int:
    """The slot that holds the state equal to ``served[row]``, or the empty slot where it belongs."""
    key = 0
    for w in range(served.shape[1]):
        key = (key ^ served[row, w]) * _MIX
        key ^= key >> 29
    slot = (key * _MIX >> 32) & (len(index) - 1)
    while index[slot]:
        differs = 0
        for w in range(served.shape[1]):
            differs |= served[index[slot], w] ^ served[row, w]
        if not differs:
            break
        slot = (slot + 1) & (len(index) - 1)
    return slot


def _dominated(served: Ints, facts: Floats, index: NDArray[np.int32], node: int, spare: int, requests: int) -> bool:
    """Whether a known state serves one request more, and no later."""
    for v in range(requests):
        served[spare, 0] = served[node, 0] | 1 << v
        if served[spare, 0] != served[node, 0]:
            rival = index[_find(served, index, spare)]
            if rival and facts[rival, _TIME] <= facts[node, _TIME]:
                return True
    return False


def _cutoff(facts: Floats, links: NDArray[np.int32], first: int, width: int) -> float:
    """The lowest score among the ``width`` best states of a layer."""
    size, node = 0, first
    while node >= 0:
        size, node = size + 1, links[node, _NEXT]
    if size <= width:
        return -1.0
    heap, node = np.full(width, -1.0), first
    while node >= 0:
        _replace_smallest(heap, facts[node, _SCORE])
        node = links[node, _NEXT]
    return float(heap[0])


def _replace_smallest(heap: Floats, score: float) -> None:
    if score > heap[0]:
        place = 0
        while 2 * place + 1 < len(heap):
            child = 2 * place + 1
            if child + 1 < len(heap) and heap[child + 1] < heap[child]:
                child += 1
            if heap[child] >= score:
                break
            heap[place], place = heap[child], child
        heap[place] = score


def _frames(served: Ints, links: NDArray[np.int32], last: int) -> Ints:
    length, node = 0, last
    while node > 0:
        length, node = length + 1, links[node, _PARENT]
    frames = np.empty((length, served.shape[1]), np.int64)
    for frame in range(length - 1, -1, -1):
        for w in range(served.shape[1]):
            frames[frame, w] = served[last, w] & ~served[links[last, _PARENT], w]
        last = links[last, _PARENT]
    return frames
