import pytest

from tests.files.helpers import left_out, plain, read, refusal, samples, with_and_without_groups

DATA = {"A": [10.12, 11.57, 9.83, 12.04], "B": [20.45, 18.91, 22.37, 19.66]}
PAIRS = list(zip(*DATA.values(), strict=True))
WIDE = "A,B\n" + "".join(f"{a},{b}\n" for a, b in PAIRS)
NUMBERED = "run,A,B\n" + "".join(f"{n},{a},{b}\n" for n, (a, b) in enumerate(PAIRS, 1))
LONG = "rep,group,value\n" + "".join(
    f"{n},{name},{value}\n" for name in DATA for n, value in enumerate(DATA[name], 1)
)


@with_and_without_groups
@pytest.mark.parametrize(
    "text",
    [
        NUMBERED + "Mean,10.89,20.35\n",
        NUMBERED + "n,4,4\nAverage:,10.9,20.3\nCV,10%,7%\n",
        NUMBERED + "\nSD,1.08,1.49\n",
        NUMBERED.replace("3,9.83", "Subtotal,21.69,39.36\n3,9.83"),
        NUMBERED + "Mittelwert,10.9 ± 1.1,20.3 ± 1.5\n",
        NUMBERED + ",10.89,20.3475\n",
        WIDE + "10.89,20.3475\n",
        WIDE + "10.89,20.35\n",
        WIDE + "10.89,20.3475\n1.08,1.49\n",
        WIDE + "\n43.56,81.39\n",
        WIDE + "Total,81.39\n",
        WIDE + "Mean,Mean\n10.9,20.3\n",
        WIDE.replace("\n", ",\n") + "10.9,20.3,mean\n",
        LONG + ",Total,124.95\n",
        LONG + "\n,Means:\n,A,10.9\n,B,20.3\n",
        LONG + "Total,,124.95\n",
        LONG + "Mean,A,10.89\nMean,B,20.35\n",
        LONG + ",Mean of A,10.89\n,B mean,20.35\n",
        LONG.replace("1,B", ",Mean,10.89\n1,B") + ",Mean,20.35\n",
    ],
)
def test_a_summary_is_left_out_and_reported(text, groups):
    dataset = read(text, groups)
    assert plain(dataset) == DATA
    assert left_out(dataset)["summary row"]
    assert dataset.reading.missing == 0


@with_and_without_groups
@pytest.mark.parametrize(
    "text",
    [
        NUMBERED + "Max,10.5,20.5\n",
        NUMBERED + "Target,10,20\n",
        LONG + "\n,Summary\n,A,10.9\n,B,20.3\n",
    ],
)
def test_a_doubtful_row_needs_a_decision(text, groups):
    assert "`summary_rows" in refusal(text, groups)
    assert samples(text, groups, summary_rows="skip") == DATA
    assert len(samples(text, groups, summary_rows="keep")["B"]) > 4


def test_an_exact_mean_of_coarse_data_is_data():
    assert samples("A,B\n1,4\n2,5\n6,9\n3,6\n") == {"A": [1, 2, 6, 3], "B": [4, 5, 9, 6]}


@with_and_without_groups
def test_a_numbered_row_that_agrees_with_the_mean_is_kept_with_a_warning(groups):
    text = LONG + "5,A,10.89\n5,B,20.3475\n"
    dataset = read(text, groups)
    assert plain(dataset) == {"A": [*DATA["A"], 10.89], "B": [*DATA["B"], 20.3475]}
    assert "`summary_rows='skip'`" in dataset.reading.notes[0]
    assert samples(text, groups, summary_rows="skip") == DATA


def test_means_at_the_foot_of_unequal_columns():
    dataset = read(WIDE + "10.89,21.11\n,20.5\n", summary_rows="skip")
    assert plain(dataset) == {"A": DATA["A"], "B": [*DATA["B"], 21.11]}
    assert read(NUMBERED + "5,,21.11\nMean,10.89,20.5\n").reading.missing == 0


@with_and_without_groups
def test_agreement_by_chance_is_kept(groups):
    assert samples("A,B\n5,7\n5,7\n5,7\n5,7\n", groups) == {"A": [5] * 4, "B": [7] * 4}
    dataset = read("A,B\n4,9\n7,6\n5,7\n5,7\n", groups)
    assert plain(dataset) == {"A": [4, 7, 5, 5], "B": [9, 6, 7, 7]}
    assert "`summary_rows='skip'`" in dataset.reading.notes[0]


@pytest.mark.parametrize("name", ["Mean", "Max", "Total protein", "N"])
def test_a_group_may_be_called_like_a_summary(name):
    text = f"group,value\n{name},1.5\nB,2.5\n{name},7.25\nB,4.5\n"
    expected = {name: [1.5, 7.25], "B": [2.5, 4.5]}
    assert samples(text) == samples(text, [name, "B"]) == expected
    assert samples(f"{name},B\n1.5,2.5\n7.25,4.5\n") == expected
    assert f"Unknown group {name!r} in rows 2 and 4" in refusal(text, "AB")


def test_a_lone_total_that_does_not_add_up():
    assert "`summary_rows" in refusal(LONG + ",Total,99\n")
    assert samples(LONG + ",Total,99\n", "AB") == DATA


def test_a_remark_does_not_drop_a_value():
    text = "group,value,note\nA,1.5,mean of two readings\nA,2.5,Max\nB,3.5,\n"
    assert samples(text) == {"A": [1.5, 2.5], "B": [3.5]}


def test_unlabelled_figures_under_a_short_sheet_are_not_taken_silently():
    short = "A,B\n1.1,2.3\n1.4,2.9\n1.9,2.2\n1.2,2.6\n\n"
    means_and_sds = short + "1.4,2.5\n0.356,0.316\n"
    for dataset in (read(means_and_sds), read(short + "4,4\n")):
        assert plain(dataset)["A"] == [1.1, 1.4, 1.9, 1.2]
        assert "`summary_rows='keep'`" in dataset.reading.notes[0]


def test_many_coarse_columns_that_end_in_their_rounded_mean_keep_the_row():
    rows = [
        "37 3 1 6 8 1",
        "43 2 2 10 6 0",
        "45 3 1 5 8 2",
        "31 1 1 7 6 2",
        "40 3 0 8 11 0",
        "35 5 0 7 12 4",
        "43 4 1 12 7 2",
        "47 6 1 7 10 1",
        "40 3 1 8 9 1",
    ]
    dataset = read("\n".join(["A B C D E F", *rows]))
    assert (dataset.reading.values, dataset.reading.left_out) == (6 * len(rows), ())
    assert "That may be chance" in dataset.reading.notes[0]


@with_and_without_groups
def test_a_mean_for_each_group_under_a_long_table_is_left_out(groups):
    text = "group,value\nA,1\nA,2\nA,6\nB,4\nB,5\nB,9\nC,7\nC,8\nC,12\n"
    expected = {"A": [1, 2, 6], "B": [4, 5, 9], "C": [7, 8, 12]}
    assert samples(text + "Mean,3\nMean,6\nMean,9\n", groups and "ABC") == expected
    assert "Mean" not in samples(text.replace("A,", "Max,") + "Mean,3\nMean,6\nMean,9\n")
    assert samples(text + "Mean,9\nMean,3\nMean,6\n")["Mean"] == [9, 3, 6]


def test_a_column_without_a_mean_keeps_its_last_value():
    text = "A,B,C\n7,7,7\n7.1,7.3,6.5\n7.3,6.8,7\n6.9,6.4,7\n7.075,6.875,\n"
    assert [len(values) for values in samples(text).values()] == [4, 4, 4]
