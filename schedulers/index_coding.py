"""Greedy index coding."""

import numpy as np

from schedulers.baseline import CliqueBaseline
from schedulers.table import RequestTable
from simcore import Transmission, View


class IndexCoding(CliqueBaseline):
    """The largest clique, blind to deadlines and benefits."""

    def choose(self, view: View) -> Transmission:
        return self._send_heaviest(RequestTable(view, view.pending), np.ones(len(view.pending)))
