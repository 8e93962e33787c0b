"""Any saved form of a table reads back as it was, and any damage gives a table or our own error."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.base.errors import InputError
from tests.tables.support import assert_holds, read
from tests.tables.test_text_files import FORMS

EXAMPLES = 100
STAMPS = pd.date_range("2024-05-13 23:00", periods=8, freq="20min")
NUMBERS = st.one_of(st.floats(allow_infinity=False), st.integers(-5000, 5000).map(lambda n: n / 8))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@settings(max_examples=EXAMPLES)
@given(
    rows=st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=7),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    notation=st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d-%b-%Y %H:%M"]),
    missing=st.sampled_from(["", "Bad", "I/O Timeout", "#N/A"]),
    above=st.sampled_from([[], [["History"], []], [["Exported", "2024-06-01"]]]),
    below=st.sampled_from([[], [["", "m", "kg/h"]]]),
    trailing=st.sampled_from([[], [""]]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_round_trip(
    folder, rows, separator, decimal, notation, missing, above, below, trailing, line_end, encoding
):
    rows = [*rows, (0.5, 0.5)]  # shows the decimal mark
    cells = [[missing if np.isnan(x) else repr(x).replace(".", decimal) for x in row] for row in rows]
    body = [[stamp.strftime(notation), *row] for stamp, row in zip(STAMPS, cells, strict=False)]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows(row + trailing for row in [*above, ["stamp", "level", "débit"], *below, *body])
    table = read(folder, text.getvalue().encode(encoding))
    level, flow = zip(*rows, strict=True)
    assert_holds(table, np.arange(len(rows)) * 1200, level=level, débit=flow)


def _binary_samples():
    frame = pd.DataFrame({"time": STAMPS, "x": range(8), "state": list("abababab")})
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [list(frame), *frame.itertuples(index=False)]:
        book.active.append(list(row))
    book.save(saved)
    return [frame.to_parquet(), saved.getvalue()]


SAMPLES = [
    *(form if isinstance(form, bytes) else form.encode() for form in FORMS.values()),
    *[
        b"Date;Time;x\n27.10.2024;02:30;1,5\n27.10.2024;02:00;Bad\n27.10.2024;02:30;2\n",
        b"tag,time,value,unit,quality\na,2024-01-01T00:00Z,1,m,Good\nb,2024-01-01T00:00Z,on,,Bad\n",
        b"time,x\n1/13/24 1:00 PM,1\n1/14/24 1:00 AM,2\n",
        b"date x\n45363.0104167 1\n45363.0208333 2\n",
        b"time,x\n23:30,1\n00:30,2\n",
        b"timestamp,x\n1710243900,1\n1710243960,2\n",
    ]
    * 8,
    *_binary_samples() * 8,
]
SCRAPS = st.one_of(
    st.binary(max_size=3),
    st.sampled_from(
        [*'\n\r,;\t ":/-.#09', "1e999", "1e308", "9" * 30, "0000", "time", "tag", "Bad", "٣", "²"]
    ).map(str.encode),
)
OPTIONS = st.sampled_from(
    [
        *[{}] * 12, {"time": 1}, {"time": [1, 2]}, {"time": 2}, {"time_unit": "excel"}, {"time_unit": "unix"},
        {"time_unit": "y"}, {"every": 1}, {"date_order": "ymd"}, {"timezone": "Europe/Berlin"},
        {"decimal": ","}, {"separator": "space"}, {"separator": "."}, {"encoding": "utf-16"},
        {"header": 0}, {"header": 2}, {"tag_column": 2}, {"tag_column": 1, "value_column": 3},
        {"transpose": True},
        {"repeats": "mean"}, {"repeats": "keep"}, {"missing": [0, "a"]},
    ]
)  # fmt: skip


@pytest.mark.filterwarnings("error")
@settings(max_examples=4 * EXAMPLES)
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), SCRAPS), max_size=4),
    OPTIONS,
)
def test_damage_gives_a_sound_table_or_our_own_error(folder, content, edits, options):
    for place, length, scrap in edits:
        start = int(place * len(content))
        content = content[:start] + scrap + content[start + length :]
    try:
        data = read(folder, content, **options).data
    except InputError as error:
        assert error.problems[0].file.endswith("export.csv")
        return
    assert len(data) and data.index.is_monotonic_increasing and np.isfinite(data.index).all()
    assert data.columns.is_unique
    for _, column in data.items():
        is_text = all(isinstance(cell, str) for cell in column.dropna())
        assert not np.isinf(column).any() if column.dtype == float else is_text
