"""Copies of a row are units of their own."""

from tests.plugins.production.plants import assert_means, histories, row, study


def test_hot_copies_fail_independently():
    built = study([row(copies=3, mtbf=10, mttr=10, standby=1)], horizon=5000)
    assert_means(histories(built, 200), {"unavailability": 1 / 8, "unit_cost": 3}, bias=0.005)


def test_the_first_copy_meets_the_luck_of_a_single_unit():
    alone, first = (study([row(copies=copies)], installed="needed") for copies in (None, 3))
    assert (histories(alone, 20)["downtime"] == histories(first, 20)["downtime"]).all()


def test_the_history_names_each_copy_and_the_bad_actors_their_row():
    tables = study([row(copies=2, mtbf=10, capacity=0.5, need=2)]).evaluate().tables
    assert {each["unit"] for each in tables["timeline"]} == {"", "a #1", "a #2"}
    assert {each["unit"] for each in tables["bad_actors"]} == {"a"}
