from hypothesis import given
from hypothesis import strategies as st

from babel_dollo.dollo.bits import SiteCounter, holders

SETS = st.lists(st.integers(0, 2**11 - 1), max_size=300)


@given(SETS, SETS)
def test_counters_count_and_merge(first, second):
    counter = SiteCounter(first)
    counter.add_planes(SiteCounter(second).planes())
    expected = [sum(bits >> site & 1 for bits in first + second) for site in range(11)]
    assert list(counter.counts(11)) == expected


def test_counts_past_one_and_two_bytes():
    assert list(SiteCounter([0b01] * 70_000 + [0b10] * 256).counts(2)) == [70_000, 256]


@given(st.lists(st.integers(0, 700), min_size=1, max_size=40))
def test_holders(numbers):
    sets = [
        sum(1 << site for site, at in enumerate(numbers) if at == number)
        for number in range(1, 701)
    ]
    assert list(holders(sets, len(numbers))) == numbers
