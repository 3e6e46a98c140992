"""Greedy pairwise coding, the paper's Algorithm 3."""

from schedulers.planning.forecast import step_for
from schedulers.planning.pairs import SmallClique, small_cliques
from schedulers.planning.planner import Plan, Planner
from simcore import View


def algorithm_3(cliques: list[SmallClique], time: float) -> list[SmallClique]:
    """Take cliques by new weight per cost while they fit, or the heaviest clique alone if that is worth more.

    The paper replaces a pair that is half covered by its other half. That half is a clique of its own with
    a ratio at least as good, so skipping the pair selects the same cliques, and one sort is enough.
    """
    selected: list[SmallClique] = []
    covered: set[int] = set()
    spent = 0.0
    for clique in sorted(cliques, key=lambda clique: clique.weight / clique.cost, reverse=True):
        if spent + clique.cost <= time and covered.isdisjoint(clique.members):
            selected.append(clique)
            covered.update(clique.members)
            spent += clique.cost
    heaviest = max(cliques, key=lambda clique: clique.weight)
    return selected if sum(clique.weight for clique in selected) >= heaviest.weight else [heaviest]


class Pairwise(Planner):
    """Equal deadlines only: at most two requests a frame, chosen by benefit per airtime."""

    _proves = False

    def plan(self, view: View) -> Plan:
        selected = algorithm_3(*small_cliques(view))
        return Plan([step_for(view, [view.pending[i] for i in clique.members]) for clique in selected], final=True)
