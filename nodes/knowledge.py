"""What the source believes about one destination."""

from collections import deque
from collections.abc import Iterable

from nodes.equations import Equations
from simcore.deadlines import on_time
from simcore.model import Request
from simcore.trace.events import Frame


class Knowledge:
    """Reported facts, and on top of them the guess that frames not yet reported on have arrived.

    A request whose packet is guessed is parked. It opens again if a report or a time-out refutes the guess.
    """

    def __init__(self, has: Iterable[str], overhear: bool, tracing: bool) -> None:
        self.has = dict.fromkeys(has)
        self.open: dict[str, Request] = {}
        self.awaited: dict[str, Frame] = {}
        """Guessed packets that can time out, oldest first, with the frame that should have brought them."""
        self.changes: dict[str, bool] | None = {} if tracing else None
        """For the trace: packets that joined (True) or left ``has`` since the last decision."""
        self._overhear = overhear
        self._parked: dict[str, Request] = {}
        self._abandoned: dict[str, Frame] = {}
        self._timeouts: dict[str, int] = {}
        self._reported_equations = Equations()
        self._unreported_combinations: deque[Frame] = deque()
        self._expected_equations: Equations | None = None

    def release(self, request: Request) -> None:
        if request.packet in self.awaited or request.packet in self._abandoned:
            self._parked[request.packet] = request
        elif request.packet not in self.has:
            self.open[request.packet] = request

    def expect(self, frame: Frame, arrival: float, *, trust: bool, final: bool) -> None:
        """Guess what ``frame`` yields. Only a ``trust``ed guess is side information; a ``final`` one is fact."""
        if frame.coefficients is None:
            lacking = [packet for packet in frame.packets if packet not in self.has]
            decoded = lacking if len(lacking) == 1 else []
        else:
            decoded = self._expect_combination(frame, final)
        for packet in decoded:
            request = self.open.get(packet)
            if packet in self.awaited or not (self._overhear or (request and on_time(arrival, request.deadline))):
                continue
            self.open.pop(packet, None)
            if trust:
                self._hold(packet)
            if not final:
                self.awaited[packet] = frame
                if request:
                    self._parked[packet] = request

    def _expect_combination(self, frame: Frame, final: bool) -> list[str]:
        frames = [frame]
        if self._expected_equations is None:
            self._expected_equations = self._reported_equations.copy()
            frames = [*self._unreported_combinations, frame]
        if not final:
            self._unreported_combinations.append(frame)
        equations, solved = self._expected_equations, []
        for sent in frames:
            terms = zip(sent.packets, sent.coefficients or (), strict=True)
            solved += equations.add({packet: factor for packet, factor in terms if packet not in self.has})
        candidates = dict.fromkeys([*solved, *frame.packets])
        return [packet for packet in candidates if packet not in self.has and equations.solution(packet) is not None]

    def learn(self, through: int, gained: Iterable[str], equations: Equations) -> None:
        """Take in a report on all frames up to ``through``: whatever it does not confirm was lost."""
        for packet in gained:
            self._hold(packet)
            if self.open.pop(packet, None) is None:
                self._parked.pop(packet, None)
                self.awaited.pop(packet, None)
                self._abandoned.pop(packet, None)
        self._reported_equations, self._expected_equations = equations, None
        if self.awaited or self._abandoned or self._timeouts or self._unreported_combinations:
            self._timeouts.clear()
            self._forget_combinations(through)
            for guesses in (self._abandoned, self.awaited):
                while guesses and guesses[packet := next(iter(guesses))].index <= through:
                    del guesses[packet]
                    self._withdraw(packet)

    def time_out(self, packet: str, retries: int) -> bool:
        """Stop waiting for ``packet``. Returns True if, after ``retries`` silent attempts, the source gives up."""
        frame = self.awaited.pop(packet)
        self._timeouts[packet] = self._timeouts.get(packet, 0) + 1
        if self._timeouts[packet] > retries:
            self._abandoned[packet] = frame
            return True
        self._forget_combinations(frame.index)
        self._withdraw(packet)
        return False

    def _forget_combinations(self, through: int) -> None:
        while self._unreported_combinations and self._unreported_combinations[0].index <= through:
            self._unreported_combinations.popleft()
            self._expected_equations = None

    def _hold(self, packet: str) -> None:
        if self.changes is not None and packet not in self.has:
            self.changes[packet] = True
        self.has[packet] = None

    def _withdraw(self, packet: str) -> None:
        if packet in self.has:
            del self.has[packet]
            if self.changes is not None:
                self.changes[packet] = False
        if request := self._parked.pop(packet, None):
            self.open[packet] = request
            self.open = dict(sorted(self.open.items(), key=lambda item: item[1].id))
