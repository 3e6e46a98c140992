"""The paper's algorithms word for word on NetworkX, sharing no code with the product.

A scenario here is plain data in the layout of the files in ``cases``.
"""

import itertools
import math

import networkx as nx

SLACK = 1e-9


class State:
    def __init__(self, data):
        self.size = data["packet_size"]
        self.now = 0.0
        self.rate = {d["name"]: d["max_rate"] for d in data["destinations"]}
        self.has = {d["name"]: set(d["has"]) for d in data["destinations"]}
        self.wants = {
            (d["name"], want["packet"]): (want["deadline"], want["benefit"])
            for d in data["destinations"]
            for want in d["wants"]
        }
        self.benefit = 0.0

    def left(self, vertex):
        return self.wants[vertex][0] - self.now

    def fits(self, vertex, rate, after=0.0):
        return after + self.size / rate <= self.left(vertex) + SLACK

    def vertices(self):
        return [v for v in self.wants if self.fits(v, self.rate[v[0]])]

    def graph(self, weight, condition_c):
        graph = nx.Graph()
        for vertex in self.vertices():
            graph.add_node(vertex, weight=round(weight(vertex) * 1e12))
        for (d, p), (e, q) in itertools.combinations(graph, 2):
            b = p == q or (p in self.has[e] and q in self.has[d])
            if (
                d != e
                and b
                and (not condition_c or (self.fits((d, p), self.rate[e]) and self.fits((e, q), self.rate[d])))
            ):
                graph.add_edge((d, p), (e, q))
        return graph

    def send(self, packets, rate):
        for d, has in self.has.items():
            lacking = set(packets) - has
            if rate <= self.rate[d] and len(lacking) == 1:
                vertex = (d, lacking.pop())
                if vertex in self.wants and self.fits(vertex, rate):
                    has.add(vertex[1])
                    self.benefit += self.wants.pop(vertex)[1]
        self.now += self.size / rate

    def frame(self, clique):
        return {p for _, p in clique}, min(self.rate[d] for d, _ in clique)


def rsnc(state):
    graph = state.graph(lambda v: state.wants[v][1], condition_c=True)
    options = []
    for lowest in sorted(set(state.rate.values()), reverse=True):
        subgraph = graph.subgraph(v for v in graph if state.rate[v[0]] >= lowest).copy()
        clique, _ = nx.max_weight_clique(subgraph)
        if clique:
            airtime = state.size / state.frame(clique)[1]
            gain = math.fsum(state.wants[v][1] for v in clique)
            loss = math.fsum(
                state.wants[v][1] for v in graph if v not in clique and not state.fits(v, state.rate[v[0]], airtime)
            )
            options.append((gain - loss, -loss, clique))
    return state.frame(max(options, key=lambda option: option[:2])[2])


def dsf(state):
    graph = state.graph(lambda v: state.wants[v][1] / state.left(v), condition_c=False)
    return state.frame(nx.max_weight_clique(graph)[0])


def sin1(state):
    groups = [[v for v in state.vertices() if v[1] == p] for p in {p for _, p in state.vertices()}]
    return state.frame(min(groups, key=lambda group: min(map(state.left, group)) / len(group)))


def schedule(data, rule):
    """The frames as (packets, rate), and the benefit that they earn."""
    state, frames = State(data), []
    while state.vertices():
        frames.append(rule(state))
        state.send(*frames[-1])
    return frames, state.benefit


def as_data(scenario, seed):
    """A draw of a random family, as plain data."""
    drawn = scenario.draw(seed=seed)
    return {
        "packet_size": drawn.packet_size,
        "destinations": [
            {
                "name": d.name,
                "max_rate": d.max_rate,
                "has": list(d.has),
                "wants": [{"packet": w.packet, "deadline": w.deadline, "benefit": w.benefit} for w in d.wants],
            }
            for d in drawn.destinations
        ],
    }
