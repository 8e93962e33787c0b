import pytest
from numpy import nan

from tests.tables.support import assert_holds, noted, read, refusal

ROWS = "LT1,0,1.5\nFT1,0,20\nLT1,10,Bad\nFT1,10,21\nFT1,15,22\nLT1,20,2.5\n"


@pytest.mark.parametrize(
    "header", ["tag,time,value", "TagName,Time (s),Value", "Sensor,time,Reading", "what,time,x"]
)
def test_a_long_table_becomes_wide(tmp_path, header):
    table = read(tmp_path, f"{header}\n{ROWS}")
    assert_holds(table, [0, 10, 15, 20], LT1=[1.5, nan, nan, 2.5], FT1=[20, 21, 22, nan])
    assert noted(table, "'Bad'", "'LT1'", "line 4")


def test_a_column_has_only_its_own_samples(tmp_path):
    level = read(tmp_path, f"tag,time,value\n{ROWS}").column("lt1")
    assert level.fillna(-1).to_dict() == {0: 1.5, 10: -1, 20: 2.5}


def test_options_name_the_columns(tmp_path):
    assert list(read(tmp_path, ROWS, tag_column=1, time=2, value_column=3).data) == ["LT1", "FT1"]
    assert_holds(read(tmp_path, "time,k,v\n0,7,1\n1,7,2\n", tag_column="k"), [0, 1], **{"7": [1, 2]})
    assert "tag_column and value_column" in refusal(tmp_path, "time,k,v,w\n0,a,1,2\n", tag_column="k")
    assert "needs a time column" in refusal(tmp_path, ROWS, tag_column=1, value_column=3)


def test_a_wide_table_with_a_label_stays_wide(tmp_path):
    assert list(read(tmp_path, "time,state,value\n0,ok,1\n1,drift,2\n").data) == ["state", "value"]
    assert list(read(tmp_path, "time,signal,value\n0,5,1\n1,6,2\n").data) == ["signal", "value"]


def test_units_quality_labels_and_spellings(tmp_path):
    table = read(
        tmp_path,
        "tag,time,value,unit,quality,by\nLT1,0,1,m,Good,x\n lt1 ,1,0,m,Bad,x\n"
        "P1,0,on,,Good,x\nP1,1,off,,Good,x\n",
    )
    assert_holds(table, [0, 1], LT1=[1, nan], P1=["on", "off"])
    assert table.units == {"LT1": "m"}
    assert noted(table, "'quality' is bad", "line 3")
    assert noted(table, "Left out 'by'")


def test_repeats_are_judged_within_a_tag(tmp_path):
    content = "tag,time,value\na,0,1\nb,0,2\na,0,3\nb,1,4\n"
    assert_holds(read(tmp_path, content), [0, 1], a=[3, nan], b=[2, 4])
    assert_holds(read(tmp_path, content, repeats="keep"), [0, 0, 1], a=[1, 3, nan], b=[2, nan, 4])
