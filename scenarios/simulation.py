"""One run: the processes, wired together on one clock."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

import msgspec
import simpy

from channel import Link
from channel.links import FixedLink
from channel.medium import Medium
from channel.port import Port
from nodes.belief import Belief
from nodes.decisions import final_claim
from nodes.feedback import Feedback
from nodes.receiver import Receiver
from nodes.report_policies import InstantReports
from nodes.source import Source
from scenarios.resolution import resolve
from scenarios.spec.description import Description
from scenarios.spec.destination import Want
from scenarios.traffic import Batch, batches
from schedulers.registry import SchedulerLike, create, label
from simcore import InputError, Request, Result, Trace, View, XorcastError, on_time, units
from simcore.clock import Clock, Phase
from simcore.errors import suggest
from simcore.files.output import PathLike
from simcore.options import choice, quantity, whole_number
from simcore.plugins import fresh_copy
from simcore.trace.events import Detail, End, Header, Release
from simcore.trace.recorder import Recorder

MAX_IDLE_EVENTS = 1_000_000
"""A script's endless process keeps an otherwise finished run alive for at least this many events, and not for ever."""


class Simulation:
    """A run that a script can step through, inspect and change. ``Scenario.simulation`` makes one.

    ``env`` is its SimPy environment, and ``scheduler`` its own copy of the scheduler, which results call
    ``name``.
    """

    def __init__(
        self,
        scenario: Description,
        scheduler: SchedulerLike,
        *,
        seed: int = 0,
        detail: Detail = "full",
        trace: PathLike | None = None,
        name: str | None = None,
    ) -> None:
        seed = whole_number("seed", seed, 0, 2**63 - 1)
        choice("detail", detail, ("full", "summary"))
        plugin = create(scheduler)
        self.scheduler = fresh_copy(plugin) if plugin is scheduler else plugin
        self._clock = clock = Clock()
        self.env: simpy.Environment = clock
        setup = resolve(scenario, seed)
        header = Header(
            scheduler=name or label(scheduler),
            seed=seed,
            detail=detail,
            packet_size=setup.phy.packet_size,
            gap=setup.gap,
            overhear=setup.overhear,
            buffer=setup.buffer,
            has={member.name: tuple(member.has) for member in setup.members},
        )
        self._recorder = recorder = Recorder(header, None if trace is None else Path(trace))
        ports = [Port(clock, setup.phy, m.name, m.link, m.loss, setup.delay, seed) for m in setup.members]
        self._medium = medium = Medium(clock, recorder, setup.phy, setup.gap, ports)
        ideal = (
            medium.ideal
            and isinstance(setup.reports, InstantReports)
            and not (setup.overhear or setup.buffer or setup.flows)
            and not any(wish.release for member in setup.members for wish in member.wishes)
        )
        self._belief = Belief(clock, medium, header, ideal)
        self._feedback = feedback = Feedback(clock, recorder, medium, self._belief, setup.reports)
        size = int(setup.phy.packet_size // 8) if setup.payload else 0
        self._payload = {
            packet: setup.payload[number * size : (number + 1) * size].ljust(size, b"\0")
            for number, packet in enumerate(setup.packets)
        }
        self._payload_bytes = len(setup.payload)
        self._source = Source(clock, recorder, medium, self._belief, feedback, self.scheduler, dict(self._payload))
        self._destinations = {
            who: Receiver(clock, recorder, medium.ports[who], {packet: self._payload[packet] for packet in has})
            for who, has in header.has.items()
        }
        self._requests = 0
        self._result: Result | None = None
        self._failed = False
        for destination in self._destinations.values():
            clock.process(destination.listen(feedback.after_frame))
        self._releasing = clock.process(self._traffic(batches(setup)))
        clock.process(self._source.run())

    @property
    def now(self) -> float:
        return self._clock.now

    @property
    def trace(self) -> Trace:
        """The events so far."""
        return self._recorder.trace

    def view(self) -> View:
        """What a scheduler would see now."""
        self._medium.refresh()
        return self._belief.view(self._belief.pending())

    def holds(self, destination: str) -> frozenset[str]:
        """The packets that a destination really holds now."""
        return frozenset(self._destinations[self._known(destination)].packets)

    def release(self, destination: str, packet: str, *, deadline: float | None = None, benefit: float = 1.0) -> None:
        """Let ``destination`` want ``packet`` from now on. The deadline is an absolute time."""
        want = Want(packet=packet, deadline=deadline, benefit=benefit)
        if self._payload_bytes and want.packet not in self._payload:
            raise InputError(f"the payload has no packet {packet!r}")
        due = math.inf if want.deadline is None else want.deadline
        self._intervene(destination)
        self._release(Batch(self.now, [(destination, want.packet, due, want.benefit or 0.0)]))

    def set_link(self, destination: str, link: Link | float | str) -> None:
        """Replace a link by another, or by a maximum rate. A frame already on the air is not affected."""
        link = link if isinstance(link, Link) else FixedLink(quantity("link", link, units.RATE))
        self._intervene(destination)
        self._medium.set_link(destination, link)
        self._belief.pending()  # Whatever the new link could meet is no longer out of reach.
        self._source.wake()

    def step(self) -> bool:
        """Run up to and including the scheduler's next decision. False if there is none left."""
        decisions = self._source.decisions
        self._advance(lambda: self._source.decisions > decisions)
        return self._source.decisions > decisions

    def advance(self, until: float) -> None:
        """Run all that is due up to and including the time ``until``."""
        time = quantity("until", until, units.TIME)
        self._clock.at(time, Phase.DECISION)
        self._advance(lambda: not on_time(self._clock.peek(), time))

    def run(self) -> Result:
        """Run to the end."""
        if self._result is None:
            self._advance(None)
            self._result = self._finish()
        return self._result

    def _known(self, destination: str) -> str:
        if destination not in self._destinations:
            raise InputError(f"unknown destination {destination!r}; {suggest(destination, self._destinations)}")
        return destination

    def _intervene(self, destination: str) -> None:
        self._known(destination)
        if self._result is not None:
            raise InputError("the run has ended; make a new simulation")
        self._belief.ideal = False

    def _traffic(self, traffic: Iterator[Batch]) -> Generator[simpy.Event, Any, None]:
        for batch in traffic:
            if batch.time > self._clock.now:
                yield self._clock.at(batch.time, Phase.RELEASE)
            self._release(batch)

    def _release(self, batch: Batch) -> None:
        self._medium.refresh()
        recorder, packets, time = self._recorder, self._source.packets, batch.time
        if batch.picture:
            recorder.record(batch.picture)
        for name, packet, deadline, benefit in batch.requests:
            destination = self._destinations[name]
            if packet in destination.requested:
                raise InputError(f"{name} has asked for {packet!r} before")
            request = Request(name, packet, deadline, benefit, time, self._requests)
            self._requests += 1
            packets.setdefault(packet, b"")
            if recorder.full:
                recorder.record(
                    Release(time, request.id, name, packet, None if deadline == math.inf else deadline, benefit)
                )
            destination.want(request)
            self._belief.release(request)
        self._source.wake()

    def _advance(self, done: Callable[[], bool] | None) -> None:
        if self._failed:
            raise InputError("the run has failed; make a new simulation")
        step, activity = self._clock.step, -1
        try:
            while self._result is None and (activity < self._source.frames + self._requests or self._has_work_ahead()):
                activity = self._source.frames + self._requests
                for _ in range(MAX_IDLE_EVENTS):
                    if done is not None and done():
                        return
                    step()
        except simpy.core.EmptySchedule:
            return
        except BaseException as error:
            self._failed = True
            self._recorder.close()
            # SimPy raises a copy of a process's exception. The original has the traceback, and the plugin's.
            original = error.__cause__
            if isinstance(error, XorcastError | KeyboardInterrupt | BrokenPipeError) and type(original) is type(error):
                raise original from original.__cause__
            raise

    def _has_work_ahead(self) -> bool:
        """Whether anything but a script's own events is still to come."""
        busy_until = max(self._medium.free_at, self._last_due())
        return self._releasing.is_alive or self._feedback.waiting or self.now < busy_until

    def _finish(self) -> Result:
        recorder = self._recorder
        recorder.expire_all()
        end = max(self._source.last_awake, self._feedback.last_report, self._last_due())
        for destination in self._destinations.values():
            destination.finish(end, self._belief.never_in_reach)
        claim = final_claim(self.scheduler, recorder.trace.header.scheduler, self.now)
        if not self._belief.ideal:
            claim = msgspec.structs.replace(claim, proven=claim.proven and False, upper_bound=None)
        recorder.record(End(end, claim))
        recorder.close()
        files = {
            name: b"".join(map(destination.packets.__getitem__, self._payload))[: self._payload_bytes]
            for name, destination in self._destinations.items()
            if self._payload_bytes and destination.packets.keys() >= self._payload.keys()
        }
        return Result(recorder.trace, files)

    def _last_due(self) -> float:
        """The last arrival of a frame, or the last deadline of a request that is still unserved."""
        deadlines = (destination.last_deadline() for destination in self._destinations.values())
        return max(self._medium.last_arrival, *deadlines)
