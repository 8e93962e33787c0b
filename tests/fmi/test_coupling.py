"""Several FMUs: their common start, their order, and the units between them."""

import math

import pytest

from cosim import Delay, Expression, Source
from cosim.fmi.units import conversion, parse_unit
from tests.fmi.support import description, events, interfaces, plant, probe, refusal, run, versions


@versions
@interfaces
def test_a_chain_is_initialised_from_its_source_whatever_the_names(version, interface):
    def stage(source):
        return plant(version, inputs={"u": source}, parameters={"steady": 1, "k": 2}, interface=interface)

    parts = {"a": stage("e"), "e": Expression(formula="b.x + 1"), "b": stage("c.x"), "c": stage("s")}
    first = run(1, **parts, s=Source(value=3)).signals.iloc[0]
    assert list(first[["c.x", "b.x", "a.x"]]) == [6, 12, 26]


@versions
@pytest.mark.parametrize("isolate", [False, True])
def test_a_ring_settles_within_initialisation_mode(version, isolate):
    a = plant(version, inputs={"u": "b.y"}, parameters={"gain": 0.5, "bias": 1, "steady": 1}, isolate=isolate)
    b = plant(version, inputs={"u": "a.y"}, parameters={"gain": 0.5, "bias": 4})
    result = run(1, a=a, b=b)
    assert list(result.signals.iloc[0][["a.y", "b.y", "a.x"]]) == pytest.approx([4, 6, 6])
    assert result.events.empty


def test_a_ring_that_does_not_settle_starts_from_the_start_values_with_a_warning():
    result = run(3, p=plant(inputs={"u": "p.y"}, parameters={"bias": 1}))
    assert list(result.signals["p.y"]) == [2, 3, 4, 5]
    assert "p.y does not settle" in events(result, "warning")[0]


def test_a_loop_through_other_components_is_no_obstacle():
    a, b = (
        plant(inputs={"u": "b.x"}, parameters={"steady": 1}),
        plant(inputs={"u": "e"}, parameters={"x0": 3}),
    )
    assert list(run(1, a=a, b=b, e=Expression(formula="-a.x")).signals.iloc[0][["a.x", "e"]]) == [3, -3]


@pytest.mark.parametrize(("reader", "clock"), [("a", "b"), ("b", "a")])
@pytest.mark.parametrize(("coupling", "expected"), [("jacobi", [0, 0, 1, 2]), ("gauss-seidel", [0, 1, 2, 3])])
def test_gauss_seidel_uses_the_new_outputs(reader, clock, coupling, expected):
    parts = {reader: plant(inputs={"u": f"{clock}.now"}, coupling=coupling), clock: plant()}
    assert list(run(3, **parts).signals[f"{reader}.y"]) == expected


def test_in_a_gauss_seidel_ring_the_names_give_the_order():
    a = plant(inputs={"u": "b.now"}, coupling="gauss-seidel")
    signals = run(2, a=a, b=plant(inputs={"u": "a.now"}, coupling="gauss-seidel")).signals
    assert (list(signals["a.y"]), list(signals["b.y"])) == ([0, 0, 1], [0, 1, 2])


def test_fmus_step_on_their_own_grids():
    signals = run(
        6, fast=plant(step=2, inputs={"u": "slow.now"}), slow=plant(step=3, inputs={"u": "fast.now"}), every=1
    ).signals
    assert list(signals["fast.y"]) == [0, 0, 0, 0, 0, 0, 3]
    assert list(signals["slow.y"]) == [0, 0, 0, 0, 0, 0, 2]


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [("u", "cm", 0.2), ("u", "ft", 6.096), ("warmth", "°C", 293.15), ("u", "furlongs", 20), ("u", None, 20)],
)
def test_a_signal_is_converted_to_the_inputs_unit(name, unit, expected):
    parts = {"s": Source(value=20, unit=unit), "passed": Delay(input="s", by=1)}
    result = run(2, [f"p.{name}"], p=plant(inputs={name: "passed"}), **parts)
    assert result.signals[f"p.{name}"].iloc[-1] == pytest.approx(expected)


def test_an_fmus_own_unit_definitions_count():
    parts = {"a": plant(inputs={"warmth": 2}), "d": Delay(input="a.warmth_out", by=1)}
    assert run(2, b=plant(inputs={"u": "d"}), **parts).signals["b.y"].iloc[-1] == 14


def test_a_difference_is_converted_without_the_offset():
    model = probe(xml=description(2).replace('unit="K"', 'unit="K" relativeQuantity="true"'))
    result = run(
        1, ["p.warmth"], p=plant(model=model, inputs={"warmth": "s"}), s=Source(value=9, unit="degF")
    )
    assert result.signals["p.warmth"].iloc[-1] == pytest.approx(5)


def test_incompatible_units_are_refused():
    message = refusal(p=plant(inputs={"u": "s"}), s=Source(value=1, unit="V"))
    assert message.startswith("components.p.inputs.u: 's' is in V, which cannot be converted to the m of 'u'")


@pytest.mark.parametrize(
    ("source", "target", "gain", "offset"),
    [
        ("m³/h", "l/s", 1 / 3.6, 0),
        ("mg/L", "g/m3", 1, 0),
        ("cm3/(V.s)", "m3.V-1.s-1", 1e-6, 0),
        ("psi", "kPa", 6.894757293, 0),
        ("degF", "degC", 5 / 9, -160 / 9),
        ("degC/min", "K/s", 1 / 60, 0),
        ("rpm", "rad/s", math.pi / 30, 0),
        ("%", "1", 0.01, 0),
        ("kW*h", "MJ", 3.6, 0),
        ("kg / m^3", "g/l", 1, 0),
        ("hPa", "mbar", 1, 0),
    ],
)
def test_conversions_match_the_tables(source, target, gain, offset):
    assert conversion(parse_unit(source), parse_unit(target)) == pytest.approx((gain, offset))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "C",
        "pH",
        "ppm",
        "barg",
        "Mm3/d",
        "nm³/h",
        "J/kg.K",
        "mg N/L",
        "m/",
        "(m",
        "m" * 999,
        "Tm9." * 20 + "m",
    ],
)
def test_a_doubtful_unit_is_unknown(text):
    assert parse_unit(text) is None


def test_a_temperature_difference_is_converted_without_the_offset(tmp_path):
    model = tmp_path / "M.mo"
    model.write_text(
        "model M import Modelica.Units.SI; input SI.Temperature T; input SI.TemperatureDifference dT; end M;"
    )
    heater = {"type": "fmu", "model": model, "step": 1, "inputs": {"T": "five", "dT": "five"}}
    signals = run(1, ["p.T", "p.dT"], p=heater, five={"type": "source", "value": 5, "unit": "degC"}).signals
    assert list(signals.iloc[-1]) == pytest.approx([278.15, 5])
