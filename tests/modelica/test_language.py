"""Each supported construct, against a value worked out by hand or a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from tests.modelica.support import Failure, Run, built, variables

# Each is evaluated with u = {1, 2, 3} (Real), n = 7 (Integer) and b = true, all given only at run time.
EXPRESSIONS = {
    "n/2": 3.5,
    "1/2": 0.5,
    "div(n, 2)": 3,
    "div(-n, 2)": -3,
    "mod(-n, 3)": 2,
    "mod(n, -3)": -2,
    "rem(-n, 3)": -1,
    "mod(u[3], 1.25)": 0.5,
    "rem(-u[3], 1.25)": -0.5,
    "integer(-u[3]/2)": -2,
    "ceil(-u[3]/2)": -1,
    "floor(u[3]/2)": 1,
    "-u[2]^2": -4,
    "2^(-n)": 2**-7,
    "(-u[2])^3": -8,
    "n*n*n*n*n*n*n*n*n*n*n*n/n": 7**11,
    "u[3] - u[2] - u[1]": 0,
    "u[3]/u[2]/u[2]": 0.75,
    "u[3] - (-u[1])": 4,
    "sign(-u[2]) + abs(-n)": 6,
    "atan2(u[1], -u[2])": math.atan2(1, -2),
    "if not b or n > 3 and n <> 7 then 1 elseif n == 7 then 2 else 3": 2,
    "(if b then 1 else 0)/(if b then 2 else 4)": 0.5,
    "if b > false then 1 else 0": 1,
    "if u[1] >= 1 and not u[1] > 1 and u[1] <= 1 and not u[1] < 1 then 1 else 0": 1,
    "noEvent(if u[1] > 2 then sqrt(u[1] - 2) else 5)": 5,
    "smooth(0, u[2]) + homotopy(actual = u[1], simplified = 9) + semiLinear(-u[1], 2, 5)": -2,
    "u[end] + u[end - 1]": 5,
    "u[n - 5]": 2,
    "u[2:3]": [2, 3],
    "u[3:-1:1]": [3, 2, 1],
    "u[{3, 1}]": [3, 1],
    "sum(u[3:2]) + product(u[3:2])": 1,
    "0:0.1:0.3": [0, 0.1, 0.2, 0.3],
    "u*u": 14,
    "u.*u": [1, 4, 9],
    "u./2 .+ 1": [1.5, 2, 2.5],
    "2 .^ u": [2, 4, 8],
    "A*u": [14, 32],
    "u[1:2]*A": [9, 12, 15],
    "A[:, 2]": [2, 5],
    "A[2]": [4, 5, 6],
    "A[{2, 1}, {3, 1}]": [[6, 4], [3, 1]],
    "A[n - 5, 2:3]": [5, 6],
    "A*transpose(A)": [[14, 32], [32, 77]],
    "A[:, 1:2]^2": [[9, 12], [24, 33]],
    "[u, 2*u]": [[1, 2], [2, 4], [3, 6]],
    "[A; 7, 8, 9]": [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
    "cat(1, u[2:3], {9})": [2, 3, 9],
    "cat(2, A, A[:, 1:1])": [[1, 2, 3, 1], [4, 5, 6, 4]],
    "{i*u[i] for i in 1:3}": [1, 4, 9],
    "{10*i + j for i in 1:3, j in 1:2}": [[11, 21, 31], [12, 22, 32]],
    "sum(A[i, :] for i in 1:2)": [5, 7, 9],
    "sum({A[i, :] for i in 1:2})": 21,
    "sum(A[i, j] for i in 1:2, j in 2:3)": 16,
    "{min(u), max(A), product(u), min(u[2], n), max(x^2 for x in u)}": [1, 6, 6, 2, 9],
    "{size(A, 2), ndims(A)} + size(A)": [5, 5],
    "fill(u[1:2], 2)": [[1, 2], [1, 2]],
    "diagonal(u[1:2]) + identity(2) + ones(2, 2) + zeros(2, 2)": [[3, 1], [1, 4]],
    "linspace(u[1], u[2], 3)": [1, 1.5, 2],
    "cross(u, {1, 0, 0})": [0, 3, -2],
    "outerProduct(u[1:2], u[2:3])": [[2, 3], [4, 6]],
    "vector(matrix(u)) + fill(scalar({u[1]}), 3)": [2, 3, 4],
    "sqrt(u.*u)": [1, 2, 3],
    "if b then u else -u": [1, 2, 3],
    "Modelica.Math.cos(Modelica.Constants.pi*u[1]) + Modelica.Math.asinh(-u[2])": -1 + math.asinh(-2),
    "Modelica.Units.Conversions.from_degC(u[1])": 274.15,
}


@pytest.fixture(scope="module")
def evaluated():
    lines = [
        f"Real y{i}{list(np.shape(value)) or ''} = {text};"
        for i, (text, value) in enumerate(EXPRESSIONS.items())
    ]
    head = "input Real u[3]; input Integer n; input Boolean b; Real A[2, 3] = {u, u .+ 3};"
    return Run("\n".join([head, *lines]), n=7, b=True, **{f"u[{i}]": i for i in (1, 2, 3)})


@pytest.mark.parametrize(("number", "text"), list(enumerate(EXPRESSIONS)))
def test_expression(evaluated, number, text):
    assert np.ravel(evaluated[f"y{number}"]) == approx(np.ravel(EXPRESSIONS[text]), rel=1e-14)


def test_dependent_parameters_follow_those_that_are_set():
    fmu = built("""
        parameter Real c = 2*b; parameter Real b = a + 1; parameter Real a = 1;
        final parameter Real d = 4;
        Real x(start = c, fixed = true); equation der(x) = b + d;""")
    assert Run(fmu, a=4).to(2)["x"] == approx(10 + 2 * 9)
    run = Run(fmu).to(1)
    run["a"] = 9
    assert (run["c"], run.to(2)["x"]) == approx((20, 4 + 6 + 14))
    for name in ("b", "d"):
        with pytest.raises(Failure, match="the model computes it"):
            run[name] = 1


def test_only_what_shapes_the_model_becomes_a_constant():
    fmu = built("""
        parameter Integer m = 1; parameter Integer n = m + 1; parameter Integer gain = 2;
        parameter Real x0 = 1;
        parameter Boolean lagged = false; parameter Boolean doubled = false;
        Real x[n](each start = x0); Real y; Real z;
        equation der(x) = -gain*x;
        if lagged then der(y) = x[1] - y; else y = x[1]; end if;
        if doubled then z = 2*y; else z = y; end if;""")
    found = {name: variable.variability for name, variable in variables(fmu).items()}
    assert [found[name] for name in ("m", "n", "lagged")] == ["constant"] * 3
    assert [found[name] for name in ("gain", "x0", "doubled")] == ["tunable", "fixed", "fixed"]
    assert Run(fmu, doubled=True, x0=3, gain=1).to(1)["z"] == approx(6 / math.e, rel=1e-5)
    with pytest.raises(Failure, match="structure depends on it"):
        Run(fmu, lagged=True)
    with pytest.raises(Failure, match="fixed once the run has begun"):
        Run(fmu)["x0"] = 2


def test_loops_reach_every_element():
    run = Run("""
        parameter Integer n = 6; Real x[n]; Real g[2, 3];
        equation
        for i in 1:n loop
          if i == 1 then der(x[i]) = 1; else der(x[i]) = x[i - 1]; end if;
        end for;
        for i in 1:2, j in 1:3 loop g[i, j] = 10*i + (if j > 1 then g[i, j - 1] else 0); end for;""").to(2)
    assert run["x"] == approx([2**i / math.factorial(i) for i in range(1, 7)], rel=1e-5)
    assert run["g"] == [10, 20, 30, 20, 40, 60]


def test_modifiers_reach_arrays_of_sub_models():
    run = Run(
        """
        model S
          parameter Real k = 1; parameter Real w[:] = {k, 2*k}; parameter Real c = 0;
          Real x[size(w, 1)](each start = 7) = w .+ c; Real z[2](each fixed = true);
        equation der(z) = zeros(2);
        end S;
        model M
          parameter Real k = 10;
          S s[3](k = {1, 2, k}, each c = 0.5, z(start = {{1, 2}, {3, 4}, {5, 6}}));
          S t[2](each w = {1, 2, 3}, each z(each start = 9));
          Real first[3] = s.x[1]; Real tail[2, 2] = s[2:3].z; Real all = sum(t.x) + sum(t.z);
        end M;""",
        k=20,
    )
    assert (run["first"], run["tail"], run["all"]) == ([1.5, 2.5, 20.5], [3, 4, 5, 6], 48)


def test_inheritance_and_lookup():
    run = Run("""
        package P
          constant Real c = 2; constant Real v[2] = {c, 3};
          type Pair = Real[2](each unit = "m");
          partial model Base parameter Real a = 1; parameter Real b = 1; Real y = a*b*c; end Base;
          model Middle extends Base(a = 2, b = 3); end Middle;
          function twice input Real x; output Real y = c*x; end twice;
        end P;
        package Q = P(c = 5);
        model M
          import P.v; import Twice = P.twice; import Modelica.Constants.*; import P.{Pair};
          constant Real c = 100;
          extends P.Middle(b = c);
          model Short = P.Middle(a = c);
          Short short; Pair pairs[3] = fill(v, 3);
          Real z = Twice(pi) + Q.twice(1) + .P.c;
        end M;""")
    assert (run["y"], run["short.y"], run["pairs"]) == (400, 600, [2, 3] * 3)
    assert run["z"] == approx(2 * math.pi + 7)
    assert run.variables["pairs[3,2]"].unit == "m"


def test_records():
    run = Run(
        """
        record R parameter Real a = 1; Real b[2] = {a, 2*a}; end R;
        record Point Real x; Real y; end Point;
        function mirror input Point p; output Point q; algorithm q.x := p.y; q.y := p.x; end mirror;
        model S parameter R r(a = 5); end S;
        model M
          parameter R r(a = 3); parameter R made = R(4); parameter R table[2] = {R(a = 6), r};
          S s(r = r); S t(r(b = {0, 9}));
          Point p(x = time, y = 2); Point q; Point both[2] = {p, mirror(p)};
        equation q = if time > 5 then p else mirror(p);
        end M;""",
        **{"r.a": 8},
    ).to(1)
    assert (run["made.b"], run["s.r.b"], run["t.r.b"], run["t.r.a"]) == ([4, 8], [8, 16], [0, 9], 5)
    assert (run["table[1].b"], run["table[2].a"]) == ([6, 12], 8)
    assert (run["q.x"], run["q.y"], run["both"]) == (2, 1, [1, 2, 2, 1])


def test_enumerations_conditional_components_and_inner_outer():
    fmu = built("""
        type Mode = enumeration(off, slow "half speed", fast);
        model Site parameter Real g = 1; end Site;
        model User outer Site site; Modelica.Blocks.Interfaces.RealOutput y = site.g; end User;
        model M
          parameter Mode mode = Mode.slow; parameter Boolean spare = false;
          inner Site site(g = 3); User used if not spare; User unused if spare;
          Modelica.Blocks.Interfaces.RealOutput y;
          output Mode now = if time > 1 then Mode.fast else mode;
          Real speed = if now == Mode.off then 0 else gear[now];
          Real gear[Mode] = {Integer(m) for m in Mode};
        equation connect(used.y, y); connect(unused.y, y);
        end M;""")
    run = Run(fmu, mode=1)
    assert (run["y"], run["speed"], run.to(2)["speed"], run["now"]) == (3, 0, 3, 3)
    assert "unused.y" not in run.variables
    with pytest.raises(Failure, match="no such literal"):
        run["mode"] = 4


CIRCUIT = """
    connector Pin Real v; flow Real i; end Pin;
    partial model Two Pin p, n; Real v = p.v - n.v; equation p.i + n.i = 0; end Two;
    model Resistor extends Two; parameter Real R = 1; equation v = R*p.i; end Resistor;
    model Capacitor extends Two(v(start = 0, fixed = true)); equation 0.5*der(v) = p.i; end Capacitor;
    model Source extends Two; equation v = 10; end Source;
    model Ground Pin p; equation p.v = 0; end Ground;
"""


def test_flows_have_their_sign_inside_and_outside_a_sub_model():
    run = Run(
        CIRCUIT
        + """
        model Parallel
          Pin a, b, spare; Resistor r[2](R = {3, 6});
        equation for k in 1:2 loop connect(a, r[k].p); connect(r[k].n, b); end for; connect(spare, a);
          connect(r[1].p, r[2].p);
        end Parallel;
        model M
          Source source; Parallel two; Capacitor c; Ground ground;
        equation
          connect(source.p, two.a); connect(two.b, c.p); connect(c.n, source.n); connect(ground.p, c.n);
        end M;"""
    ).to(1)
    current = 5 / math.e
    assert run["c.v"] == approx(10 * (1 - 1 / math.e), rel=1e-5)
    found = [
        run[name]
        for name in ("two.a.i", "two.b.i", "source.p.i", "two.r[1].p.i", "two.spare.i", "ground.p.i")
    ]
    assert found == approx([current, -current, -current, 2 / 3 * current, 0, 0], rel=1e-5, abs=1e-9)


def test_a_long_ladder_is_solved_accurately():
    size = 40
    run = Run(
        CIRCUIT
        + f"""
        model M
          Source source; Resistor along[{size}]; Resistor across[{size}]; Ground ground;
        equation
          connect(source.p, along[1].p); connect(along[1:end - 1].n, along[2:end].p);
          connect(along.n, across.p);
          for k in 1:{size} loop connect(across[k].n, ground.p); end for; connect(source.n, ground.p);
        end M;"""
    )
    matrix = 3 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    matrix[-1, -1] = 2
    expected = np.linalg.solve(matrix, 10 * np.eye(size)[0])
    assert [run[f"across[{k + 1}].v"] for k in range(size)] == approx(expected, abs=1e-10)


def test_nonlinear_loops_begin_at_their_start_values():
    run = Run("""
        input Real dp(start = 4e5); Real a(start = -1); Real b; Real q; Real p; Real root; Real z;
        equation a^2 + b^2 = 25; b = a*a - 13 + time*0;
        q*abs(q) = (5e5 - p)/1e4; q = sign(p - 5e5 + dp)*sqrt(abs(p - 5e5 + dp)/3e4);
        root*abs(root) = 1e6; z + exp(z) = 1 + time;""")
    assert run["a"] < 0 and run["a"] ** 2 + run["b"] ** 2 == approx(25)
    assert (run["q"], run["root"], run["z"]) == approx((math.sqrt(10), 1000, 0))
    for dp in (1e3, 0, -4e5, 0, 1):
        run["dp"] = dp
        assert run.to(run.time + 1)["q"] == approx(math.copysign(math.sqrt(abs(dp) / 4e4), dp), abs=1e-7)


def test_if_equations_whose_branches_differ_in_order_and_form():
    run = Run("""
        Real a, b, c, d;
        equation
        if time < 1 then a = 1; b = 2; elseif time < 2 then b = 3; a = 4; else a = 5; b = a; end if;
        if time < 1 then c + d = 3; c - d = 1; else 2*d = 8; c = d + 1; end if;""")
    found = [[run.to(time)[name] for name in "abcd"] for time in (0.5, 1.5, 2.5)]
    assert np.array(found) == approx(np.array([[1, 2, 2, 1], [4, 3, 5, 4], [5, 5, 5, 4]]))


def test_derivatives_of_expressions():
    run = Run("""
        parameter Real A = 2; Real h(start = 1); Real x(start = 1); Real y(start = 1);
        equation der(A*h^2) = 1; der(log(x) + time) = 0; der(sqrt(y)/A) = 1;""").to(1)
    assert (run["h"], run["x"], run["y"]) == approx((math.sqrt(1.5), 1 / math.e, 9), rel=1e-5)


def test_initialisation():
    fmu = built("""
        input Real u(start = 3); parameter Real target = 4; parameter Real k(fixed = false, start = 1);
        parameter Real twice = 2*k;
        Real steady(start = 99), level(start = 9), V, h(start = 2, fixed = true), plain(start = 5), hidden;
        Real alias(start = 6), counted[2];
        initial equation der(steady) = 0; level = target; der(level) = 0;
        initial algorithm for i in 1:2 loop counted[i] := i*u; end for;
        equation der(steady) = u - 2*steady; der(level) = u - k^2*sqrt(level); V = 3*h; der(V) = 0;
        der(plain) = 0; der(hidden) = 0; alias = hidden; der(counted) = {0, 0};""")
    run = Run(fmu, u=8, plain=7).to(1)
    names = ("steady", "level", "k", "twice", "V", "plain", "hidden")
    assert [run[name] for name in names] == approx([4, 4, 2, 4, 6, 7, 6])
    assert run["counted"] == [8, 16]
    assert run.variables["target"].variability == "fixed"


FUNCTIONS = """
    function newton "square root"
      input Real x; input Real tolerance = 1e-12; output Real y = x; output Integer passes = 0;
    algorithm
      assert(x > 0, "x must be positive, not " + String(x));
      while abs(y*y - x) > tolerance*x loop y := (y + x/y)/2; passes := passes + 1; end while;
    end newton;
    function lookup
      input Real table[:, 2]; input Real x; output Real y;
    protected
      Integer i = 1; Integer n = size(table, 1);
    algorithm
      while i < n - 1 and x > table[i + 1, 1] loop i := i + 1; end while;
      y := table[i, 2] + (x - table[i, 1])*(table[i + 1, 2] - table[i, 2])/(table[i + 1, 1] - table[i, 1]);
    end lookup;
    function sorted
      input Real x[:]; output Real y[size(x, 1)] = x;
    protected
      Integer j;
    algorithm
      for i in 2:size(x, 1) loop
        j := i;
        while j > 1 and y[j - 1] > y[j] loop y[{j - 1, j}] := y[{j, j - 1}]; j := j - 1; end while;
      end for;
    end sorted;
    function firstAbove
      input Real x[:]; input Real limit; output Integer k = 0; output Real before = 0;
    algorithm
      for i in 1:size(x, 1) loop
        if x[i] > limit then k := i; break; end if;
        before := before + x[i];
      end for;
      if k == 0 then return; end if;
      before := -before;
    end firstAbove;
    function triangle
      input Integer n; output Integer total = 0;
    algorithm
      for i in 1:n loop
        for j in i:-1:1 loop
          total := total + 1;
          if total >= 50 then return; end if;
        end for;
      end for;
      total := total + 1000;
    end triangle;
    function collatz
      input Integer n; output Integer steps = 0;
    protected
      Integer m = n;
    algorithm
      while true loop
        if m == 1 then break; end if;
        assert(m < 10000, "too large");
        m := if mod(m, 2) == 0 then div(m, 2) else 3*m + 1; steps := steps + 1;
      end while;
    end collatz;
    function factorial input Integer n; output Integer y = if n < 2 then 1 else n*factorial(n - 1);
    end factorial;
    model M
      input Real u[4](start = {3, 1, 4, 2}); input Real x(start = 2); input Integer n(start = 6);
      parameter Integer order = 3; parameter Real folded = newton(9);
      Real root = if x > 0 then newton(x) else 0, roots[4] = newton(u, tolerance = 1e-14);
      Real inOrder[4] = sorted(u);
      Real looked = lookup([0, 0; 1, 10; 3, 14; 4, 0], x), before, sized[factorial(order)] = 1:6, index;
      Integer counted = triangle(n), steps = collatz(n);
    equation (index, before) = firstAbove(u, x);
    end M;
"""


def test_functions():
    run = Run(FUNCTIONS)
    assert run.variables["folded"].causality == "parameter" and run["folded"] == approx(3)
    rng = np.random.default_rng(1)
    for x in (-1, 0.5, 2, 3.5, 9):
        u = rng.uniform(0.1, 5, 4)
        for i, value in enumerate(u, 1):
            run[f"u[{i}]"] = value
        run["x"] = x
        run.to(run.time + 1)
        index = next((i for i, value in enumerate(u, 1) if value > x), 0)
        assert (run["index"], run["before"]) == approx((index, -sum(u[: index - 1]) if index else sum(u)))
        assert (run["root"], run["inOrder"]) == (approx(math.sqrt(max(x, 0))), sorted(u))
        assert run["roots"] == approx(np.sqrt(u))
        assert run["looked"] == approx(np.interp(x, [-1, 1, 3, 9], [-10, 10, 14, -70]))
    for n, counted, steps in ((1, 1001, 0), (6, 1021, 8), (27, 50, 111)):
        run["n"] = n
        assert (run["counted"], run["steps"]) == (counted, steps)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"u[2]": -2}, "M.mo:5: x must be positive, not -2"),
        ({"n": 255}, "too large"),
        ({"n": 0}, "loop does not end"),
    ],
)
def test_functions_that_fail(values, message):
    with pytest.raises(Failure, match=message):
        Run(FUNCTIONS, **values)


def test_algorithm_sections():
    run = Run("""
        Real y(start = 5), z; Integer ticks(start = 0, fixed = true); discrete Real last; Boolean late;
        algorithm
          for i in 1:3 loop y := y + i*time; end for;
          late := y > 11;
          z := y; if late then z := -z; end if;
          when sample(0.25, 0.5) then ticks := ticks + 1; last := time; end when;""")
    assert [run.to(0.5)[name] for name in ("y", "z", "ticks")] == [8, 8, 1]
    assert [run.to(2)[name] for name in ("y", "z", "ticks", "last")] == [17, -17, 4, 1.75]


def test_bounds():
    fmu = built("parameter Real p(min = 0, max = 2) = 1; Real x(start = 1, min = 0); equation der(x) = -p;")
    with pytest.raises(Failure, match="p is 3, above its max of 2"):
        Run(fmu, p=3)
    run = Run(fmu).to(3, steps=6)
    assert run["x"] == approx(-2) and len(run.log) == 1 and "below its min of 0" in run.log[0]
