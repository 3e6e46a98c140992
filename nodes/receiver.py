"""A destination: it hears frames, decodes from what it really holds, and judges its own deadlines."""

import math
from collections.abc import Callable, Generator
from typing import Any

import simpy

from channel.port import Port
from nodes.equations import Equations
from simcore.clock import Clock
from simcore.deadlines import on_time
from simcore.gf256 import add_multiple
from simcore.model import Request
from simcore.trace.events import Decode, Fate, Frame, Outcome, Reason, Reception, Verdict
from simcore.trace.recorder import Recorder


class Receiver:
    """One receiver. Without a payload every packet's bytes are empty, and the same code runs."""

    def __init__(self, clock: Clock, recorder: Recorder, port: Port, packets: dict[str, bytes]) -> None:
        self.name = port.name
        self.port = port
        self.packets = packets
        self.gained: list[str] = []
        """Every packet kept since the start, in order: what reports tell the source."""
        self.equations = Equations()
        self.last_frame = -1
        self._clock = clock
        self._recorder = recorder
        self._overhear = recorder.trace.header.overhear
        self._buffer = recorder.trace.header.buffer
        self._wanted: dict[str, Request] = {}
        self.requested: set[str] = set()
        self._setbacks: dict[str, Reason] = {}
        self._buffered: dict[str, list[tuple[Frame, bytes]]] = {}
        self._last_combination: Frame | None = None

    def want(self, request: Request) -> None:
        self.requested.add(request.packet)
        if request.packet in self.packets:
            self._close(request, self._clock.now, None)
        else:
            self._wanted[request.packet] = request

    def listen(self, after_frame: Callable[["Receiver"], None]) -> Generator[simpy.Event, Any, None]:
        """The SimPy process. It must be created before the first frame is sent."""
        arrival = self.port.next_arrival
        while True:
            frame, data, passage, arrival = yield arrival
            self.last_frame = frame.index
            if passage != "heard":
                self._note_setback(frame, passage, passage)
            elif frame.coefficients is None:
                self._receive_xor(frame, data)
            else:
                self._receive_combination(frame, data, frame.coefficients)
            after_frame(self)

    def _receive_xor(self, frame: Frame, data: bytes) -> None:
        lacking = self._lacking(frame)
        if len(lacking) > 1:
            self._note_setback(frame, "stored" if self._buffer else "undecodable", "undecodable", lacking)
            for packet in lacking if self._buffer else ():
                self._buffered.setdefault(packet, []).append((frame, data))
            return
        if self._recorder.full:
            self._note_reception(frame, "decoded" if lacking else "redundant")
        if lacking and self._take(lacking[0], self._strip(frame, data) if data else data, frame):
            self._follow_up(lacking[0])

    def _receive_combination(self, frame: Frame, data: bytes, coefficients: tuple[int, ...]) -> None:
        self._last_combination = frame
        rank = len(self.equations)
        terms = {p: c for p, c in zip(frame.packets, coefficients, strict=True) if p not in self.packets}
        solved = self.equations.add(terms, self._strip(frame, data))
        # A packet that was solved while nobody here wanted it may be wanted by now.
        solved += [p for p in terms if p in self._wanted and p not in solved and self.equations.solution(p) is not None]
        unsolved = [packet for packet in terms if self.equations.solution(packet) is None]
        fate: Fate = "decoded" if solved else "stored" if len(self.equations) > rank else "redundant"
        self._note_setback(frame, fate, "undecodable", unsolved)
        for packet in solved:
            if self._take_solved(packet):
                self._follow_up(packet)

    def _lacking(self, frame: Frame) -> list[str]:
        held = self.packets
        return [packet for packet in frame.packets if packet not in held]

    def _strip(self, frame: Frame, data: bytes) -> bytes:
        """The frame's bytes without the share of every packet held here."""
        for position, packet in enumerate(frame.packets):
            if packet in self.packets:
                data = add_multiple(
                    data, frame.coefficients[position] if frame.coefficients else 1, self.packets[packet]
                )
        return data

    def _follow_up(self, packet: str) -> None:
        """Use a newly kept packet on the stored frames and equations, and so on with what they yield."""
        if not self._buffered and self._last_combination is None:
            return
        fresh = [packet]
        for packet in fresh:
            for frame, data in self._buffered.pop(packet, ()):
                lacking = self._lacking(frame)
                if len(lacking) == 1 and self._take(lacking[0], self._strip(frame, data), frame):
                    fresh.append(lacking[0])
            if self.equations:
                fresh += filter(self._take_solved, self.equations.substitute(packet, self.packets[packet]))

    def _take_solved(self, packet: str) -> bool:
        data = self.equations.solution(packet)
        if packet in self.packets or data is None or self._last_combination is None:
            return False
        return self._take(packet, data, self._last_combination)

    def _take(self, packet: str, data: bytes, frame: Frame) -> bool:
        """Deal with a decoded packet, and tell whether it is kept."""
        now = self._clock.now
        request = self._wanted.pop(packet, None)
        kept = self._overhear or (request is not None and on_time(now, request.deadline))
        if self._recorder.full:
            used = tuple(other for other in frame.packets if other in self.packets)
            self._recorder.record(Decode(now, frame.index, self.name, packet, used, kept))
        if kept:
            self.packets[packet] = data
            self.gained.append(packet)
        if request is not None:
            self._close(request, now, frame.index)
        return kept

    def _note_reception(self, frame: Frame, fate: Fate, lacking: list[str] | None = None) -> None:
        self._recorder.record(Reception(self._clock.now, frame.index, self.name, fate, tuple(lacking or ())))

    def _note_setback(self, frame: Frame, fate: Fate, reason: Reason, lacking: list[str] | None = None) -> None:
        if self._recorder.full:
            self._note_reception(frame, fate, lacking)
        for packet in frame.packets if lacking is None else lacking:
            if packet in self._wanted and on_time(self._clock.now, self._wanted[packet].deadline):
                self._setbacks[packet] = reason

    def _close(self, request: Request, arrival: float, frame: int | None) -> None:
        if on_time(arrival, request.deadline):
            self._record_outcome(request, arrival, "on_time", frame, None)
        else:
            self._record_outcome(request, arrival, "late", frame, "arrived_late")

    def _record_outcome(
        self, request: Request, time: float, verdict: Verdict, frame: int | None, reason: Reason | None
    ) -> None:
        deadline = None if request.deadline == math.inf else request.deadline
        arrival = None if verdict == "missed" else time
        self._recorder.record(
            Outcome(
                time, request.id, self.name, request.packet, request.release, deadline, request.benefit,
                verdict, arrival, frame, reason,
            )
        )  # fmt: skip

    def last_deadline(self) -> float:
        return max((request.deadline for request in self._wanted.values() if request.deadline < math.inf), default=0.0)

    def finish(self, time: float, never_in_reach: set[int]) -> None:
        """Record what is still wanted as missed. The reason is the last thing that went wrong in time."""
        for packet, request in self._wanted.items():
            reason = "link_too_slow" if request.id in never_in_reach else self._setbacks.get(packet, "passed_over")
            self._record_outcome(request, time, "missed", None, reason)
