"""The clique search on a list of requests, with what each clique gains and costs."""

import numpy as np

from schedulers.kernel.clique_search import Flags, Floats, Ints, search_cliques

GAIN, LOSS, SLOWEST = range(3)


def search_requests(
    held: Flags,
    packet: Ints,
    destination: Ints,
    weights: Floats,
    time_left: Floats,
    rates: Floats,
    airtime: Floats,
    gap: float,
    by_rate: bool,
    budget: int,
) -> tuple[Ints, Floats, bool, bool]:
    """The rows of ``search_cliques``, a row of GAIN, LOSS and SLOWEST for each, and its two flags.

    The loss is the weight of the other requests that cannot wait for the frame. SLOWEST is the position of the
    clique's slowest destination, or -1 if the row is empty.
    """
    destinations = len(rates)
    reach, lasts, levels = np.empty(destinations, np.int64), np.zeros(destinations), 0
    for d in range(destinations):
        if d == destinations - 1 or (by_rate and rates[d] != rates[d + 1]):
            reach[levels], lasts[levels] = d + 1, airtime[d] if by_rate else 0.0
            levels += 1
    request = np.full(held.shape, -1, np.int64)
    for v in range(len(weights)):
        request[packet[v], destination[v]], held[packet[v], destination[v]] = v, False
    steps = _whole_weights(weights, destinations)
    members, exact, greedy = search_cliques(held, request, steps, time_left, reach[:levels], lasts[:levels], budget)
    figures = np.zeros((levels, 3))
    for level in range(levels):
        slowest = -1
        for d in range(destinations):
            if members[level, d] >= 0:
                figures[level, GAIN], slowest = figures[level, GAIN] + weights[members[level, d]], d
        figures[level, SLOWEST] = slowest
        for v in range(len(weights) if slowest >= 0 else 0):
            d = destination[v]
            if time_left[v] - airtime[d] - gap < airtime[slowest] and members[level, d] != v:
                figures[level, LOSS] += weights[v]
    return members, figures, exact, greedy


def _whole_weights(weights: Floats, destinations: int) -> Ints:
    """As large as their sum allows. A weight of zero becomes the smallest step, so that it is still served."""
    heaviest, scale = 0.0, 2.0**61
    for v in range(len(weights)):
        heaviest = max(heaviest, weights[v])
    while destinations:
        scale, destinations = scale / 2, destinations // 2
    steps = np.empty(len(weights), np.int64)
    for v in range(len(weights)):
        steps[v] = max(int(weights[v] / (heaviest if heaviest else 1.0) * scale), 1)
    return steps
