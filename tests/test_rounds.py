"""How a sweep cuts its frontier into rounds and parcels."""

import random

import pytest

from wfomc._native import SLOTS
from wfomc.backends.sweep.pieces import Gain, Piece, even_ranges, loaded, parcels, spilled
from wfomc.backends.sweep.rounds import Pace
from wfomc.running.store import Store

AMPLE = 1e12


def piece(low, high, data=b"x", level=1):
    return Piece(level, low, high, high - low, data)


@pytest.mark.parametrize(
    ("covered", "parts", "ranges"),
    [
        ([(0, SLOTS)], 2, [(0, SLOTS // 2), (SLOTS // 2, SLOTS)]),
        ([(10, 20), (90, 100)], 2, [(10, 20), (90, 100)]),
        ([(10, 20), (15, 30), (90, 100)], 2, [(10, 25), (25, 100)]),
        ([(5, 7)], 4, [(5, 6), (6, 7)]),
    ],
)
def test_even_ranges_do_not_count_the_gaps(covered, parts, ranges):
    assert list(even_ranges([piece(*own) for own in covered], parts)) == ranges


@pytest.mark.parametrize("size", [1, 64, 10_000])
def test_parcels_are_bounded_and_join_again(size, tmp_path):
    sender, receiver = Store(str(tmp_path / "from")), Store(str(tmp_path / "to"))
    contents = {level: random.Random(level).randbytes(50 * level) for level in range(1, 6)}
    pieces = [piece(0, 9, data, level) for level, data in contents.items()]
    arrived = []
    for parcel in parcels([*spilled(pieces[:3], sender), *pieces[3:]], sender, size):
        assert 0 < sum(len(own.data) for own in parcel) <= size
        arrived = spilled([*arrived, *parcel], receiver)
    assert [(own.level, loaded(own, receiver)) for own in arrived] == list(contents.items())


def paced(bytes_per_second, growth=1):
    """After rounds of two threads, at the full allowance."""
    pace = Pace(8)
    for _ in range(30):
        size = 2 * pace.order({1: AMPLE}, 2, AMPLE).allowance
        seconds = size / bytes_per_second
        pace.note(Gain(size=size, yielded=growth * size, seconds=seconds), 2, seconds / 2)
    return pace


@pytest.mark.parametrize("bytes_per_second", [100, 1e7])
def test_a_round_comes_to_take_eight_seconds_on_any_kernel(bytes_per_second):
    allowance = paced(bytes_per_second).order({1: AMPLE}, 2, AMPLE).allowance
    assert allowance == pytest.approx(8 * bytes_per_second, rel=0.01)


def test_quick_thin_levels_do_not_lengthen_the_next_round():
    pace = paced(1e6)
    for _ in range(200):
        pace.note(Gain(size=10_000, seconds=1e-4), 2, 1e-4)
    assert pace.order({1: AMPLE}, 2, AMPLE).allowance < 9e6


def test_a_slice_leaves_room_for_its_offspring():
    assert paced(1e9, growth=50).order({1: AMPLE}, 2, 1e9).allowance * 50 < 1e9 / 2


def test_thin_levels_are_taken_together_down_to_a_thick_one():
    sizes = {9: 100, 7: 100, 4: 1e6, 2: 100}
    assert paced(1e6).order(sizes, 2, AMPLE).floor == 5
    assert paced(1e6).order({10: 1e6, **sizes}, 2, AMPLE).floor == 10
    assert Pace(8).order(sizes, 2, AMPLE).floor == 9  # nothing is known to be thin yet
