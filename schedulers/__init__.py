"""Scheduling policies, one a file, and the coding graph that they work on."""

from typing import TYPE_CHECKING

from simcore.lazy import on_demand

__all__ = [
    "DSF",
    "EDF",
    "ILP",
    "RLNC",
    "RSNC",
    "SIN1",
    "IndexCoding",
    "Lookahead",
    "Optimal",
    "Pairwise",
    "PairwiseOptimal",
    "coding_graph",
    "create",
    "draw_coding_graph",
    "heaviest_clique",
]

if TYPE_CHECKING:
    from schedulers.cliques import heaviest_clique
    from schedulers.dsf import DSF
    from schedulers.edf import EDF
    from schedulers.graph import coding_graph
    from schedulers.graph_figure import draw_coding_graph
    from schedulers.ilp import ILP
    from schedulers.index_coding import IndexCoding
    from schedulers.lookahead import Lookahead
    from schedulers.optimal import Optimal
    from schedulers.pairwise import Pairwise
    from schedulers.pairwise_optimal import PairwiseOptimal
    from schedulers.registry import create
    from schedulers.rlnc import RLNC
    from schedulers.rsnc import RSNC
    from schedulers.sin1 import SIN1
else:
    __getattr__ = on_demand(
        __name__,
        {
            "heaviest_clique": "cliques",
            "DSF": "dsf",
            "EDF": "edf",
            "coding_graph": "graph",
            "draw_coding_graph": "graph_figure",
            "ILP": "ilp",
            "IndexCoding": "index_coding",
            "Lookahead": "lookahead",
            "Optimal": "optimal",
            "Pairwise": "pairwise",
            "PairwiseOptimal": "pairwise_optimal",
            "create": "registry",
            "RLNC": "rlnc",
            "RSNC": "rsnc",
            "SIN1": "sin1",
        },
    )
