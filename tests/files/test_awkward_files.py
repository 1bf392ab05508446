from collections import Counter

import pytest

from tests.files.awkward_files import cases, outcome

CASES = list(cases(seed=0, count=1_500))
NUMBERED = {"counting", "counting on", "constant", "shuffled", "blocks", "cycles", "short"}


def test_awkward_tables_are_read_or_asked_about_and_seldom_misread():
    outcomes = list(map(outcome, CASES))
    found = Counter(outcomes)
    # Such ids look just like the group Run between Walk and Cycle.
    assert all(
        {"between groups", "side: arbitrary"} <= set(case.traits)
        for case, result in zip(CASES, outcomes, strict=True)
        if result == "misread silently"
    )
    assert found["misread with a warning"] < 0.015 * found.total()
    assert found["right"] > 0.82 * found.total()


@pytest.mark.parametrize("order", sorted(NUMBERED))
def test_a_column_that_numbers_the_rows_is_left_out_beside_decimals(order):
    traits = {"wide", "decimals", f"side: {order}"}
    chosen = [case for case in CASES if traits <= set(case.traits) <= traits | {"title", "units"}]
    assert chosen
    assert {outcome(case) for case in chosen} == {"right"}
