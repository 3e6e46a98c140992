"""The best pairwise coding, by the paper's integer program."""

from schedulers.pairwise import algorithm_3
from schedulers.planning.forecast import step_for
from schedulers.planning.pairs import small_cliques
from schedulers.planning.planner import Plan, Planner
from schedulers.planning.program import Program
from simcore import View
from simcore.options import whole_number

_MAX_CLIQUES = 50_000


class PairwiseOptimal(Planner):
    """Equal deadlines only: the heaviest set of disjoint vertices and edges that fits in time.

    ``budget`` counts the solver's branch-and-bound nodes.
    """

    def __init__(self, budget: int = 10_000) -> None:
        self.budget = whole_number("budget", budget, 1, 2**31 - 1)

    def plan(self, view: View) -> Plan:
        cliques, time = small_cliques(view)
        selected, proven = algorithm_3(cliques, time), False
        bound = sum(request.benefit for request in view.pending)
        if sum(len(clique.members) for clique in selected) == len(view.pending):
            proven = True
        elif len(cliques) <= _MAX_CLIQUES:
            program = Program()
            covering: list[dict[int, float]] = [{} for _ in view.pending]
            for clique in cliques:
                variable = program.variable(clique.weight)
                for member in clique.members:
                    covering[member][variable] = 1
            for terms in covering:
                program.at_most(terms, 1)
            unit = min(clique.cost for clique in cliques)
            program.at_most({h: clique.cost / unit for h, clique in enumerate(cliques)}, time / unit)
            chosen, proven, solver_bound = program.solve(
                self.budget, lambda chosen: chosen if sum(cliques[h].cost for h in chosen) > time else []
            )
            bound = min(bound, solver_bound)
            selected = max([cliques[h] for h in chosen], selected, key=lambda plan: sum(c.weight for c in plan))
        steps = [step_for(view, [view.pending[i] for i in clique.members]) for clique in selected]
        return Plan(steps, proven, bound, final=True)
