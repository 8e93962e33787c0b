import numpy as np

from cosim.base.wording import counted, listed, printable


def test_counts_agree_with_their_nouns():
    counts = (0, 1, np.int64(1), np.int64(2000))
    assert [counted(count, "row") for count in counts] == ["0 rows", "1 row", "1 row", "2,000 rows"]


def test_a_long_list_is_cut_short():
    assert listed(["a"]) == "'a'"
    assert listed(["a", "b", "c"]) == "'a', 'b' and 'c'"
    assert listed(list("abcdef")) == "'a', 'b', 'c', 'd' and 2 more"


def test_text_cannot_steer_a_terminal():
    assert printable("°C\x1b[2J\n") == "°C [2J "
