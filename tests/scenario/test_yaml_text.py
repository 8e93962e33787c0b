from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.scenario.yaml_text import as_yaml
from cosim.scenario.yamlfile import parse_yaml

TEXTS = st.text(st.characters(codec="utf-8"), max_size=8) | st.sampled_from(["1e3", "2.5 h", "Null", "a: b"])
SCALARS = TEXTS | st.booleans() | st.integers(-99, 99) | st.floats(allow_nan=False, allow_infinity=False)


@settings(derandomize=True, deadline=None)
@given(st.dictionaries(TEXTS, SCALARS | st.lists(SCALARS, max_size=3), max_size=3))
def test_what_is_written_reads_back_the_same(data):
    assert parse_yaml(as_yaml(data), "written", None)[0] == data


def test_names_and_durations_stay_plain():
    assert as_yaml({"drift": {"exponential": "2.5 d"}}) == "{drift: {exponential: 2.5 d}}"
