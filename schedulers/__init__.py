"""Scheduling policies, one a file, and the coding graph that they work on."""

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
]
