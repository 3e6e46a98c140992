"""The kernels of odds, against plain sets and closed formulas."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nodes.equations import Equations
from schedulers.kernel.annealing import PACKETS, anneal
from schedulers.kernel.compiler import compiled
from schedulers.kernel.frame_search import best_xors
from schedulers.kernel.worlds import LACKS, WORLDS, hearing, observe, play, spread

WANTED = np.array([np.zeros((1, 6)), np.full((1, 6), np.inf)])


def lacking_after(frames, heard):
    state = np.zeros((3, 1, 6), np.int64)
    state[LACKS] = -1
    for (packets, linear), worlds in zip(frames, heard, strict=True):
        compiled(play)(state, np.array(sorted(packets)), linear, np.array([worlds]), WANTED, 1.0, False)
    return [{p for p in range(6) if state[LACKS, 0, p] >> world & 1} for world in range(WORLDS)]


@given(st.lists(st.tuples(st.sets(st.integers(0, 5), min_size=1), st.integers(-(2**63), 2**63 - 1)), max_size=12))
def test_each_world_decodes_xors_like_a_plain_set(frames):
    found = lacking_after([(packets, False) for packets, _ in frames], [worlds for _, worlds in frames])
    for world in range(WORLDS):
        lacks = set(range(6))
        for packets, worlds in frames:
            if worlds >> world & 1 and len(lacks & packets) == 1:
                lacks -= packets
        assert found[world] == lacks


def test_each_world_solves_a_growing_window_like_gaussian_elimination():
    """Six frames, and a world for every way to lose some of them."""
    frames = [({0}, False), ({0, 1, 2}, True), ({0, 1, 2}, True), ({1}, False), ({0, 1, 2, 3}, True), ({3}, False)]
    heard = [sum((world >> n & 1) << world for world in range(WORLDS)) - 2**64 for n in range(6)]
    factors = np.random.default_rng(1).integers(1, 256, (6, 6)).tolist()
    for world, found in enumerate(lacking_after(frames, heard)):
        equations = Equations()
        for n, (packets, _) in enumerate(frames):
            if world >> n & 1:
                equations.add([(str(p), factors[n][p]) for p in packets])
        assert found == {p for p in range(6) if not equations.solves(str(p))}


def test_a_link_that_has_just_lost_a_frame_follows_its_markov_chain():
    to_bad, to_good = 0.05, 0.2
    stay, reach, kept = np.array([1 - to_bad - to_good]), np.array([to_good / (to_bad + to_good)]), np.ones(1)
    for fate, expected in ((0, to_good), (1, 1 - to_bad)):
        belief, levels = np.full((1, WORLDS), 1 / WORLDS), np.zeros((1, WORLDS))
        for _ in range(3):
            observe(belief, np.array([fate]), stay, reach, kept)
        spread(belief[0], levels[0])
        within, share = compiled(hearing)(levels, stay, reach[None], kept)
        inside = np.bitwise_count(within.view(np.uint64))[0, 0]
        assert WORLDS * share[0, 0, 0] + inside * share[0, 0, 1] == pytest.approx(expected, abs=0.02)


def test_the_xor_is_worth_what_it_claims_and_nearly_the_most():
    rng, found, most = np.random.default_rng(0), 0, 0
    within, share = np.zeros((1, 6), np.int64), np.full((1, 6, 2), [1 / WORLDS, 0])
    for _ in range(40):
        lacks, value, state = rng.random((6, 7)) < 0.3, rng.random((6, 7)), np.zeros((3, 6, 7), np.int64)
        state[LACKS][lacks] = -1

        def worth(members, lacks=lacks, value=value):
            return ((lacks * value)[:, members].sum(axis=1) * (lacks[:, members].sum(axis=1) == 1)).sum()

        one = np.ones(1)
        [gain], [members] = compiled(best_xors)(state, np.arange(7), value, np.ones((6, 7)), within, share, one, one)
        assert gain == pytest.approx(worth(members))
        found, most = found + gain, most + max(map(worth, map(list, itertools.product((False, True), repeat=7))))
    assert 0.99 * most <= found <= most * (1 + 1e-9)


def test_packets_that_everyone_lacks_do_not_hide_a_better_repair():
    """Each of four lacks an urgent packet of its own, and all lack ten others."""
    state, value, one = np.zeros((3, 4, 14), np.int64), np.ones((4, 14)), np.ones(1)
    state[LACKS] = np.hstack([-np.eye(4), -np.ones((4, 10))])
    value[:, :4] = 1.5
    hears = np.zeros((1, 4), np.int64), np.full((1, 4, 2), [1 / WORLDS, 0])
    [gain], [members] = compiled(best_xors)(state, np.arange(14), value, np.ones((4, 14)), *hears, one, one)
    assert gain == 6 and members.nonzero()[0].tolist() == [0, 1, 2, 3]


def test_annealing_finds_the_best_split_of_four_tries():
    """Packets worth 4 and 1 over a link that hears half: three tries and one earn 4 x 7/8 + 1/2."""
    plan, lacks, value = np.zeros((8, PACKETS + 2), np.int64), np.ones((2, 1)), np.array([[4.0], [1.0]])
    chance, left = np.full((8, 1, 1), 0.5), np.full((2, 1), 4.0)
    best, earned = compiled(anneal)(plan, 0, lacks, value, left, chance, np.ones(1), 0.0, np.zeros(1), 0.2, 10**6, 1)
    assert len(best) == 4 and earned == pytest.approx(4, rel=0.01)
