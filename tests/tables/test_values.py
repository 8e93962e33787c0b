import pytest
from numpy import nan

from tests.tables.support import assert_holds, noted, read, refusal


def column_of(*cells, separator="\t"):
    return f"time{separator}x\n" + "".join(f"{row}{separator}{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    "word", ["Bad", "I/O Timeout", "NULL", "?", "#N/A", "NaN", "-", "inf", "Unplugged", "<0.5", "1.2.3"]
)
def test_words_among_numbers_are_missing_and_counted(tmp_path, word):
    table = read(tmp_path, column_of(word, 1.5, word, 2))
    assert_holds(table, [0, 1, 2, 3], x=[nan, 1.5, nan, 2])
    assert noted(table, word, "2 cells of 'x'", "line 2")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("(1.5)", -1.5), ("(1,5)", -1.5), ("1.5-", -1.5), ("(1 234.5)", -1234.5), ("\uff11\uff12.\uff15", 12.5)],
)
def test_ledgers_signs_and_full_width_digits(tmp_path, cell, value):
    assert_holds(read(tmp_path, column_of(cell, 2, cell)), [0, 1, 2], x=[value, 2, value])


def test_brackets_are_negative_only_where_no_number_has_a_minus(tmp_path):
    assert noted(read(tmp_path, column_of("(1.5)", 2)), "in brackets as negative", "line 2")
    assert_holds(read(tmp_path, column_of("(1.5)", -2, 3)), [0, 1, 2], x=[nan, -2, 3])


def test_a_power_is_not_taken_for_a_digit(tmp_path):
    assert_holds(read(tmp_path, column_of(1, "10²", 3)), [0, 1, 2], x=[1, nan, 3])


def test_thousands_that_rest_on_another_column_are_noted(tmp_path):
    assert noted(read(tmp_path, "time;x;y\n0;1,234;0.5\n"), "grouping thousands in 'x'", "option decimal")


def test_the_words_of_a_column_of_numbers_stay_at_hand(tmp_path):
    table = read(tmp_path, "time,x\n30,NULL\n20,Bad\n10,0\n0,Shutdown\n")
    assert table.labels("x").fillna("").to_dict() == {0: "Shutdown", 10: 0, 20: "Bad", 30: ""}


def test_a_sensor_that_is_mostly_or_always_bad_is_still_numeric(tmp_path):
    assert read(tmp_path, column_of("Bad", "Bad", "Shutdown")).numbers("x").isna().all()
    assert read(tmp_path, column_of(*["Unplugged"] * 9, 1, 2)).numbers("x").sum() == 3


def test_labels_stay_text(tmp_path):
    table = read(tmp_path, column_of("Good", " Bad ", "NULL", "Good", 7))
    assert list(table.column("x").fillna("absent")) == ["Good", "Bad", "absent", "Good", "7"]
    with pytest.raises(ValueError, match="holds text, such as 'Good'"):
        table.numbers("x")


def test_true_and_false_are_numbers(tmp_path):
    assert_holds(read(tmp_path, column_of("TRUE", "false")), [0, 1], x=[1, 0])


def test_a_sentinel_is_pointed_out_and_missing_only_on_request(tmp_path):
    content = column_of(1, -9999, "-9999.0", 2, "kaputt")
    kept = read(tmp_path, content)
    assert_holds(kept, range(5), x=[1, -9999, -9999, 2, nan])
    assert noted(kept, "-9999 is kept", "2 cells", "line 3", "option missing")
    for missing in (-9999, "-9999", [-9999, "kaputt"]):
        dropped = read(tmp_path, content, missing=missing)
        assert_holds(dropped, range(5), x=[1, nan, nan, 2, nan])
        assert noted(dropped, "Read -9999 as missing: 2 cells")


def test_a_counter_that_reaches_9999_is_not_suspicious(tmp_path):
    assert read(tmp_path, column_of(9997, 9998, 9999)).notes == ()


def test_notes_stay_few_and_count_every_cell(tmp_path):
    table = read(tmp_path, column_of(*range(200), *(f"word {n}" for n in range(100))))
    assert len(table.notes) == 9
    assert sum(int(note.split(": ")[1].split()[0]) for note in table.notes) == 100


@pytest.mark.parametrize(
    ("cell", "separator"), [("1,234", "\t"), ("1,234", ";"), ('"1,234"', ","), ("1.234", ";")]
)
def test_a_mark_that_may_group_thousands_needs_the_option(tmp_path, cell, separator):
    content, mark = column_of(987, cell, separator=separator), cell.strip('"')[1]
    message = refusal(tmp_path, content)
    assert all(part in message for part in ("export.csv:3:", cell.strip('"'), "option decimal"))
    assert read(tmp_path, content, decimal=mark).data["x"].iloc[1] == 1.234
    assert read(tmp_path, content, decimal=",."[mark == ","]).data["x"].iloc[1] == 1234


@pytest.mark.parametrize(
    ("witness", "value"), [("0,5", 1.234), ("0,500", 1.234), ("0.5", 1234), ("1,000,000", 1234)]
)
def test_any_other_number_settles_the_mark(tmp_path, witness, value):
    assert read(tmp_path, f"time;x;y\n0;1,234;{witness}\n").data["x"].iloc[0] == value
    assert read(tmp_path, column_of(*["1,234"] * 300, witness)).data["x"].iloc[0] == value


def test_a_decimal_comma_after_many_whole_numbers(tmp_path):
    assert read(tmp_path, column_of(*[0] * 300, '"2,5"', separator=",")).data["x"].sum() == 2.5


def test_a_remark_does_not_settle_the_mark(tmp_path):
    assert "ambiguous" in refusal(
        tmp_path, "time;x;remark\n0;1,234;pumps 1 and 2\n1;2,345;1,2\n2;3,456;pump 3\n"
    )


def test_two_marks_in_one_column_are_refused(tmp_path):
    assert "export.csv:4: '3.5'" in refusal(tmp_path, column_of("1,5", "2,5", "3.5"))


def test_columns_may_differ_in_their_marks(tmp_path):
    assert_holds(read(tmp_path, "time;x\n0.5;1,5\n1.5;2,5\n"), [0.5, 1.5], x=[1.5, 2.5])
