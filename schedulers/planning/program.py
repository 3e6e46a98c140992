"""Integer programs, solved to a gap of zero by HiGHS through SciPy."""

import ctypes
import math
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

_MAX_REPAIRS = 50
# HiGHS stops at an absolute gap of 1e-6, which SciPy cannot change, so the objective is made large.
_OBJECTIVE_SCALE = 1e4
# Our programs are small, and plain branching ends sooner than these aids pay off. SciPy hands on the options
# that it does not know with a warning, and a HiGHS that lacks one ignores it.
_TUNING = {
    "presolve": False,
    "mip_pscost_minreliable": 0,
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
}
_ONE_AT_A_TIME = threading.Lock()  # Standard output belongs to the whole process.


class Solution(NamedTuple):
    chosen: list[int]
    """The binary variables that are one."""
    proven: bool
    upper_bound: float


class Program:
    """Maximise a sum of rewards under ``<=`` constraints, with all variables at least zero."""

    def __init__(self) -> None:
        self._rewards: list[float] = []
        self._whole: list[bool] = []
        self._most: list[float] = []
        self._rows: list[Mapping[int, float]] = []
        self._limits: list[float] = []

    def variable(self, reward: float = 0.0, *, whole: bool = True, most: float = 1) -> int:
        self._rewards.append(reward)
        self._whole.append(whole)
        self._most.append(most)
        return len(self._rewards) - 1

    def at_most(self, terms: Mapping[int, float], limit: float) -> None:
        if limit < math.inf:
            self._rows.append(terms)
            self._limits.append(limit)

    def solve(self, nodes: int, overrun: Callable[[list[int]], list[int]]) -> Solution:
        """The best solution within ``nodes`` branch-and-bound nodes.

        The solver forgives overruns that the deadline rule does not. So ``overrun`` checks each solution,
        and returns variables that cannot all be one; these are ruled out and the program is solved again.
        """
        for _ in range(_MAX_REPAIRS):
            solution = self._solve_once(nodes)
            culprits = overrun(solution.chosen)
            if not culprits:
                return solution
            self.at_most(dict.fromkeys(culprits, 1.0), len(culprits) - 1)
        return Solution([], False, solution.upper_bound)

    def _solve_once(self, nodes: int) -> Solution:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        matrix = csr_array(
            (
                [factor for row in self._rows for factor in row.values()],
                np.array([variable for row in self._rows for variable in row], np.int32),
                np.cumsum([0, *map(len, self._rows)], dtype=np.int32),
            ),
            shape=(len(self._rows), len(self._rewards)),
        )
        unit = (max(self._rewards) or 1.0) / _OBJECTIVE_SCALE
        with _ONE_AT_A_TIME, _silenced_stdout(), warnings.catch_warnings(action="ignore"):
            answer = milp(
                -np.array(self._rewards) / unit,
                integrality=self._whole,
                bounds=Bounds(0, self._most),
                constraints=LinearConstraint(matrix, -np.inf, self._limits),
                options={"node_limit": nodes, "mip_rel_gap": 0, **_TUNING},
            )
        binary = np.array(self._whole) & (np.array(self._most) == 1)
        chosen = [] if answer.x is None else np.flatnonzero((answer.x > 0.5) & binary).tolist()
        bound = answer.get("mip_dual_bound")
        return Solution(chosen, answer.status == 0, math.inf if bound is None else -float(bound) * unit)


@contextmanager
def _silenced_stdout() -> Iterator[None]:
    """HiGHS sometimes prints from C, past ``sys.stdout``, which would spoil ``--json``."""
    try:
        sys.stdout.flush()
        saved = os.dup(1)
    except (OSError, AttributeError, ValueError):  # There is no standard output to spoil.
        yield
        return
    sink = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 1)
        yield
    finally:
        with suppress(OSError, TypeError, AttributeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(sink)
