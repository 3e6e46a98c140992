"""Odds: the frame with the most expected worth for its airtime. docs/odds.md explains the whole rule."""

from typing import Any

import numpy as np

from schedulers.kernel.compiler import compiled
from schedulers.kernel.frame_search import best_combinations, best_xors
from schedulers.kernel.worlds import Floats
from schedulers.kernel.worth import add_overheard_worth, add_patient_worth, load_of, timely_worth
from schedulers.odds.batch import Batch
from schedulers.odds.ledger import Ledger, Stakes
from schedulers.odds.links import DEAF
from schedulers.odds.video import Videos
from simcore import Scheduler, Transmission, View, news

_LEAST_THRIFT, _MOST_THRIFT = 0.2, 0.95
"""A frame costs its time to a power that rises with the load."""


class Odds(Scheduler):
    """Weighs loss, fading, stale belief and the price of airtime, and picks plain, XOR or linear frames."""

    proactive = True
    _start: float | None = None

    def choose(self, view: View) -> Transmission | None:
        self._take_news(view)
        ledger = self._ledger
        frame = self._batch.frame(view, ledger)
        while not frame and len((stakes := ledger.stakes(view)).live):
            frame = self._worthiest(view, stakes)
            if not frame or len(frame.packets) == 1 or not ledger.corrects(view, frame.packets):
                break
            frame = None
        if frame := frame or self._overlooked(view):
            ledger.sent(view, frame)
        return frame

    def _take_news(self, view: View) -> None:
        if self._start is None:
            self._start, self._ledger, self._videos = view.now, Ledger(view), Videos()
            self._batch = Batch()
            self._released = [0] * len(view.max_rate)
            """For each destination, the requests that have come since the first decision."""
        items, rows = view.news, self._ledger.rows
        self._ledger.update(view, items)
        self._videos.update(view, self._ledger, items)
        for item in items:
            if type(item) is news.Released and item.time > self._start:
                self._released[rows[item.request.destination]] += 1
        self._batch.update(view, items)

    def _worth(self, view: View, stakes: Stakes, arrivals: Floats) -> tuple[Floats, float]:
        ledger, links = self._ledger, self._ledger.links
        span, load = compiled(load_of)(*stakes, ledger.spans[0], view.now, links.goodput)
        worth = compiled(timely_worth)(*stakes, ledger.benefit, links.best_slot, span, load)
        self._videos.reprice(worth, view.now, ledger, stakes, arrivals)
        compiled(add_patient_worth)(worth, ledger.worlds, stakes.live, stakes.left, links.best_chance, links.best_slot)
        if view.overhear:
            compiled(add_overheard_worth)(worth, stakes.left, stakes.missing, links.best_chance, links.best_slot)
        return worth, load

    def _worthiest(self, view: View, stakes: Stakes) -> Transmission | None:
        ledger, links, live = self._ledger, self._ledger.links, stakes.live
        arrivals = np.array(self._released) / max(view.now - (self._start or 0.0), links.slot[-1])
        worth, load = self._worth(view, stakes, arrivals)
        cost = links.slot ** (_LEAST_THRIFT + (_MOST_THRIFT - _LEAST_THRIFT) * load)
        facts = ledger.worlds, live, worth, stakes.left, *links.hearing(ledger.last_start, view.now), links.airtime
        xors, members = compiled(best_xors)(*facts, cost)
        pace = links.heard - arrivals
        combinations, windows = compiled(best_combinations)(*facts, ledger.tried, pace, links.noise, ledger.reported)
        scores = np.concatenate((xors, combinations)) / np.concatenate((cost, cost))
        if scores[best := int(scores.argmax())] <= 0:
            return None
        linear, r = divmod(best, len(links.rates))
        places = slice(*windows[r]) if linear else members[r]
        packets = ledger.names(live[places])
        notes: dict[str, Any] | None = None
        if view.tracing:
            stake = (worth * stakes.missing)[:, places].sum(axis=1)
            notes = {
                "rule": "combination" if linear else "xor" if len(packets) > 1 else "plain",
                "load": round(load, 2),
                "worth_at_stake": {name: float(f"{stake[row]:.3g}") for name, row in ledger.rows.items() if stake[row]},
                "options": _options(links.rates, scores / scores[best], best),
            }
        factors = dict(zip(packets, view.rng.integers(1, 256, len(packets)).tolist(), strict=True)) if linear else None
        return Transmission(packets, links.rates[r], factors, notes)

    def _overlooked(self, view: View) -> Transmission | None:
        """A plain frame for a request that is pending although no world needs it, as after a time-out."""
        for request in view.pending:
            if view.chance(request.destination, rate := view.max_rate[request.destination]) >= DEAF:
                self._ledger.want(view, request)
                return Transmission([request.packet], rate, notes={"rule": "still pending"})
        return None


def _options(rates: list[float], scores: Floats, best: int) -> list[dict[str, Any]]:
    kinds = [(kind, rate) for kind in ("xor", "combination") for rate in rates]
    return [
        {"kind": kind, "rate": rate, "score": round(score, 3), "chosen": place == best}
        for place, ((kind, rate), score) in enumerate(zip(kinds, scores.tolist(), strict=True))
        if score > 0
    ]
