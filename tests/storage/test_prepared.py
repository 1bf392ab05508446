"""Writes that are gathered to spare round trips behave as if each had been sent at once."""

import pytest

from stagesvc import connect
from stagesvc.storage import experiments, observations
from stagesvc.storage.prepared import gathering_writes
from stagesvc.storage.rows import ObservationRow


@pytest.fixture
def lab(database):
    with connect(database) as local:
        local.create("trial", groups=2, delta=0.5, delta_star=1)
        yield local


def add(connection, number):
    observations.add(connection, 1, [ObservationRow(number, 0, number, number)])


def test_every_kind_of_query_sees_the_writes_before_it(lab):
    with lab.database.writing() as connection, gathering_writes(connection):
        add(connection, 1)
        assert observations.latest_values(connection, 1, 0, 9) == [1]
        add(connection, 2)
        assert [row.value for row in observations.scan(connection, 1)] == [1, 2]


def test_of_two_changes_to_a_row_the_later_stands(lab):
    with lab.database.writing() as connection:
        row = experiments.find(connection, "trial")
        with gathering_writes(connection):
            for number in (2, 3):
                experiments.advance(connection, row._replace(last_entry=number), "noted", "{}")
        assert experiments.find(connection, "trial").last_entry == 3
        assert len(experiments.history(connection, 1)) == 3


def test_the_writes_of_a_failed_change_are_not_sent_with_the_next(lab):
    with (
        pytest.raises(ZeroDivisionError),
        lab.database.writing() as connection,
        gathering_writes(connection),
    ):
        add(connection, 1)
        raise ZeroDivisionError
    assert lab.log("trial", "1", 7).first_id == 1
    assert [each.value for each in lab.observations("trial").observations] == [7]
