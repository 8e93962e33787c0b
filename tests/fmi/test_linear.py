"""Linear models of FMUs, against derivatives worked out by hand."""

import numpy as np
import pytest

import cosim
from cosim.fmi.fmu import Fmu
from cosim.kernel.linear import Linearisable
from tests.fmi.support import Mode, plant, probe, scenario, third_party, versions
from tests.support import PLANTS


def linearise(fmu, inputs, outputs, at=None):
    found = []

    class Asker(cosim.Component):
        def build(self, ctx):
            found.append(ctx.find("p", Linearisable, "plant").linearise(inputs, outputs, at or {}))

    scenario(1, p=fmu, asker=Asker()).check()
    return found[0]


def matrices(model):
    return np.block([[model.a, model.b], [model.c, model.d]])


@versions
@pytest.mark.parametrize("directional", [False, True])
def test_the_probe(version, directional):
    flag = f'providesDirectionalDerivative{"s" * (version == 3)}="true"' * directional
    fmu = plant(model=probe(version, me=flag), parameters={"k": 3, "gain": 5}, inputs={"u": 2})
    model = linearise(fmu, ["u"], ["x", "y"], {"x": 4, "k": 0.7})
    assert matrices(model) == pytest.approx(
        np.array([[-1, 0.7], [1, 0], [0, 5]]), abs=0 if directional else 1e-9, rel=0
    )
    assert model.states == ("x",)
    assert [*model.x0, *model.u0, *model.y0, *model.drift] == pytest.approx([4, 2, 4, 10, -2.6])


@pytest.mark.parametrize("isolate", [False, True])
def test_a_tunable_parameter_can_be_an_input(isolate):
    assert linearise(plant(isolate=isolate), ["k"], ["der(x)"], {"u": 6}).d == pytest.approx(6)


def test_openmodelicas_mass_and_spring():
    model = linearise(Fmu(model=third_party("MassSpringSubSystem1"), step=1), ["x2"], ["x1"], {"x1": 2})
    assert matrices(model) == pytest.approx(np.array([[0, -2, 1], [1, 0, 0], [0, 1, 0]]), abs=1e-7)
    assert model.y0 == 2


def test_the_quadruple_tank_has_johanssons_time_constants():
    model = linearise(Fmu(model=PLANTS / "quadtank" / "QuadTank.mo", step=1), ["v1", "v2"], ["h1", "h2"])
    area, outlet, level = np.array([[28, 32, 28, 32], [0.071, 0.057, 0.071, 0.057], [12.4, 12.7, 1.8, 1.4]])
    tanks = [model.states.index(f"tank{number}.level") for number in (1, 2, 3, 4)]
    assert -1 / np.diag(model.a)[tanks] == pytest.approx(area / outlet * np.sqrt(2 * level / 981), rel=1e-8)
    assert model.b[tanks[0]] == pytest.approx([0.7 * 3.33 / 28, 0])


def test_what_cannot_be_linearised_says_why():
    with pytest.raises(cosim.InputError, match="with model exchange"):
        linearise(plant(model=probe(me=None)), ["u"], ["x"])
    with pytest.raises(cosim.InputError, match=r"(?s)parameter 'xx'.*real input 'n'.*variable 'yy'"):
        linearise(plant(), ["n"], ["yy"], {"xx": 1})
    with pytest.raises(cosim.InputError, match="the tank burst"):
        linearise(plant(), ["u"], ["x"], {"mode": Mode.FAIL})
    with pytest.raises(cosim.InputError, match="crashed"):
        linearise(plant(isolate=True), ["u"], ["x"], {"mode": Mode.CRASH})
