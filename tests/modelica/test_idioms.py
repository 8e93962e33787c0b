"""Models as tools save them and as textbooks write them."""

import math

import pytest
from pytest import approx

from cosim.base.errors import InputError
from tests.modelica.support import Failure, Run, translated
from tests.modelica.test_language import CIRCUIT

SAVED = r"""within ;
model M "As a graphical editor " + "saves it"
  extends Modelica.Icons.Example;
  import SI = Modelica.SIunits;
  import Modelica.Thermal.HeatTransfer.Interfaces.*;
  import Modelica.Blocks.Types.Init;

  model Lump
    HeatPort_a port(T(start = SI.Conversions.from_degC(100), fixed = true));
    parameter SI.SpecificHeatCapacityAtConstantPressure cp = 2 annotation(Dialog(enable = not steady));
  equation
    cp*der(port.T) = port.Q_flow;
    assert(time < 2, getInstanceName() + " at " + String(port.T, significantDigits = 3));
  end Lump;

  model Air
    extends Modelica.Blocks.Icons.Block;
    HeatPort_b port annotation(Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  equation
    port.Q_flow = port.T - Modelica.Units.Conversions.from_degF(32);
  end Air;

  block Filter
    extends Modelica.Blocks.Interfaces.SISO;
    parameter Init init = Init.SteadyState annotation(Evaluate = true);
    parameter Real A[:, size(A, 1)] = [0, 1; -1, -2];
    Real x[size(A, 1)];
  initial equation
    if init == Init.SteadyState then der(x) = zeros(2); end if;
  equation
    der(x) = A*x + {0, u};
    y = x[1];
  end Filter;

  Lump lump;
  Air air;
  Filter filter(u = Modelica.Math.Vectors.length({3, 4}));
  SI.Conversions.NonSIunits.Temperature_degC 'in celsius' = SI.Conversions.to_degC(lump.port.T);
equation
  connect(lump.port, air.port) annotation(Line(points = {{-1, 0}, {1, 0}}, color = {191, 0, 0}));
  annotation(uses(Modelica(version = "3.2.3")), Documentation(info = "<html>\"A\"</html>"),
    Icon(graphics = {Text(textString = DynamicSelect("%name", String(time, format = "g")))}),
    experiment(StopTime = 1, __Dymola_Algorithm = "Dassl"));
end M;
"""


def test_a_model_from_a_graphical_editor():
    run = Run(SAVED).to(1)
    assert (run["'in celsius'"], run["filter.y"]) == approx((100 * math.exp(-0.5), 5), rel=1e-5)
    with pytest.raises(Failure, match=r"M\.lump at \d"):
        run.to(3)


def test_a_circuit_without_ground_is_refused():
    with pytest.raises(InputError, match=r"singular.* without a ground"):
        translated(
            CIRCUIT + "model M Source s; Resistor r(R = 2); Capacitor c; "
            "equation connect(s.p, r.p); connect(r.n, c.p); connect(c.n, s.n); end M;"
        )


def test_a_start_that_is_passed_over_is_reported():
    run = Run("""
        Real h(start = 1), m = 2000*h; Real fixed_h(start = 1, fixed = true), fixed_m = 2000*fixed_h;
        Real x, rate(start = 0) = -x;
        equation der(m) = -h; der(fixed_m) = -fixed_h; der(x) = rate;""")
    assert (run["m"], run["fixed_m"]) == (0, 2000)
    assert run.log == [
        "M.mo:2: the start of h is not used, as it follows from m, which begins at 0. "
        "Give h 'fixed = true', or give m a start."
    ]


POOR_STARTS = """
    Real acid(start = 1e-7, min = 0, nominal = 1e-7), base(start = 1e-7, min = 0, nominal = 1e-7);
    Real p, q "The equations are undefined at the start values";
    Real level(start = 100) "A full Newton step lands where the valve is shut";
    initial equation der(level) = 0;
    equation
    acid*base = 1e-14; acid = base + 0.01;
    q = 1e-3*sign(3e5 - p)*sqrt(abs(3e5 - p)); q = 1e-3*sqrt(p - 1e5);
    der(level) = 0.5 - sqrt(max(level - 50, 0));"""


def test_loops_are_solved_from_poor_start_values():
    run = Run(POOR_STARTS)
    assert [run[name] for name in ("acid", "base", "p", "level")] == approx(
        [0.01, 1e-12, 2e5, 50.25],
        rel=1e-8,
        abs=1e-17,  # `base` is a difference of numbers near 0.01
    )
    assert run.log == []
