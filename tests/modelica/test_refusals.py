"""What is not translated is refused by name and line. In each model, the trouble is on line 2."""

import pytest

from cosim.base.errors import InputError
from tests.modelica.support import translated

F = "function f input Real x; output Real y;"

OUTSIDE_THE_SUBSET = {
    "Real x, y, vx, vy, f; equation der(x) = vx; der(y) = vy; der(vx) = -f*x; "
    "der(vy) = -f*y - 9;\nx^2 + y^2 = 1;": "high-index",
    "Real x, y; equation der(x) = y;\nx = sin(time);": "high-index",
    "input Real u;\nReal y = der(u);": "derivative of the input u",
    "Real x; equation\nder(tanh(x)) = 1;": r"der\(\) of an expression that holds tanh",
    "\nReal y = delay(time, 1);": r"delay\(\)",
    "\nBoolean y = terminal();": r"terminal\(\)",
    "\nReal y = inStream(time);": r"inStream\(\)",
    "\nReal y = previous(y);": r"previous\(\)",
    "equation\nConnections.root(a);": r"Connections.root\(\)",
    "\nReal x[Boolean];": "Boolean as a dimension",
    "\nClock c;": "a Clock",
    "connector C\nstream Real h; end C; C c;": "a stream variable",
    "\nexpandable connector C end C; C c;": "an expandable connector",
    "\noperator record C Real re; end C; C c;": "an operator record",
    "model A replaceable Real x = 1; end A;\nA a(redeclare Real x = 2);": "redeclare",
    "\nreplaceable Real x constrainedby Real(start = 1);": "constrainedby",
    f'{F}\nexternal "C" y = g(x); end f; Real y = f(1);': "an external function",
    f"\nimpure {F} end f; Real y = f(1);": "an impure function",
    f"{F} end f;\nReal y = f(function f(x = 1));": "a function as an argument",
    f"{F} algorithm\ny := if x < 1 then x else f(x/2); end f; Real y = f(time);": "a recursion of M.f",
    f'{F} algorithm y := x; while y > 1 loop y := y/2;\nassert(y < 9, "", AssertionLevel.warning); '
    "end while; end f; Real y = f(time);": "a warning",
    "Real x[2]; equation\nfor i loop x[i] = 1; end for;": "for-loop without 'in'",
    "\nReal x = ({1, 2})[1];": "a subscript on an expression",
    '\nString s = "a";': "a String that is neither",
    "model A Real x = 1; end A; extends A;\nReal x = 1;": "inheriting 'x' twice",
    "model A\ninner outer Real x; end A; A a;": "also inner",
    "Real x; equation\nif time > 1 then der(x) = 1; else x = 1; end if;": "differentiate different variables",
    "Real x; equation der(x) = 1; when initial() then\nreinit(x, 1); "
    "end when;": "reinit.. within 'when initial",
    "\nReal y = atan2(y = 1, x = time);": "named argument",
    'equation\nassert(time < 1, if time > 2 then String(time) else "");': r"String\(\) within an 'if'",
    "\nModelica.Blocks.Continuous.PID pid;": "Modelica.Blocks.Continuous.PID is not in",
    "\nModelica.Units.SI.Presure p = 1;": "is not in .* Did you mean 'Pressure'",
}

MISTAKES = {
    "\nReal x = 1\nReal y;": "expected ';'",
    "\nReal x = 2*-1;": "a sign cannot follow",
    '\nReal x "open;': "string is never closed",
    "\n/* open": "comment is never closed",
    "\nReal x = 1e999;": "too large",
    "\nReal \u00e9;": "unexpected character",
    "Real x;\nReal x;": "declared twice",
    "\nReal x(start = 1, start = 2);": "modified twice",
    "\nReal time = 1;": "built in",
    "\nannotation(experiment(Tolerance = 0));": "Tolerance",
    "Real level = 1;\nReal y = levl;": "Did you mean 'level'",
    "model A Real level = 1; end A;\nA a(levl = 2);": "Did you mean 'level'",
    "model A Real level = 1; end A;\nextends A(levl = 2);": "Did you mean 'level'",
    "\nReal x(strat = 1) = 1;": "Did you mean 'start'",
    "\nReal x = sqr(2);": "Did you mean 'sqrt'",
    "model A final parameter Real p = 1; end A;\nA a(p = 2);": "a.p is final",
    "\nReal x[2](start = 1) = {1, 2};": "Write 'each start'",
    "\nReal x[2] = {1, 2, 3};": r"size \[2\]",
    "Real x[2]; equation\nx = 1;": "sizes do not match",
    "\nReal x[2] = {1, 2} + 1;": r"Write '\.\+'",
    "Real x[2] = {1, 2};\nReal y = x[3];": "no element 3",
    "Real x[2] = {1, 2};\nReal y = x[0];": "no element 0",
    "Real x[2] = {1, 2};\nReal y = x[4/2];": "expected Integer, but found Real",
    "\nInteger n = 4/2;": r"Use integer\(\) or div",
    "\nReal x = if 1 then 2 else 3;": "expected Boolean",
    "\nReal x = true + 1;": "expected Real",
    "type A = enumeration(a); type B = enumeration(a);\nBoolean x = A.a == B.a;": "expected M.A",
    "\nBoolean b = time == 1;": "cannot compare Reals",
    "\nBoolean b = noEvent(time > 1);": "only at events",
    "Integer n; equation\nwhen noEvent(time > 1) then n = 1; end when;": "only at events",
    "\nparameter Real p = time;": "changes with time",
    "\nparameter Real p;": "has no value",
    "\nparameter Real p = q; parameter Real q = p;": "depends on itself",
    "\nconstant Real p = q; constant Real q = p;": "depends on itself",
    "\nReal x[size(x, 1)];": "depends on itself",
    "\nparameter Real p(min = 0) = 1; constant Real c(max = 1) = 2;": "c is 2.0, above its max",
    "\nparameter Real p(fixed = false);": "no initial equation determines p",
    "input Integer n;\nReal x[n];": "when the model is built",
    "model A\nextends A; end A; A a;": "extends itself",
    "model A\nA a[5]; end A; A a;": "contain itself",
    "\ntype T = T; T t;": "in terms of itself",
    "partial model A end A;\nA a;": "is partial",
    "Real x = 1; model A\nReal y = x; end A; A a;": "belongs to another class",
    "model A\nouter Real x; end A; A a;": "no enclosing model",
    "Real x = 1 if false;\nReal y = x;": "switched off",
    "Real x = 1;\nReal y;": "no equation is left to determine y",
    "Real x = 1; equation\nx = 2;": "one too many",
    "input Real u; equation\nu = 2;": "one too many",
    "Real x, y; equation\n0.1*x + y = 1; 0.3*x + 3*y = 3;": "singular: they do not determine [xy], [xy],",
    "parameter Real k = 2; Real x, y; equation\nexp(x - y) = k; (x - y)/k = time;": "equations are singular",
    "Real a, b; equation\nder(a) = b - a; der(b) = a - b; "
    "initial equation der(a) = 0; der(b) = 0;": "initial equations are singular",
    "Real x; equation\nx = x + 1;": "cancels out",
    "\nReal x(fixed = true); initial equation x = 1; "
    "equation der(x) = 1;": "initial condition is one too many",
    "Real x = 1; initial equation\nder(x) = 0;": "not a state",
    "Real x = time;\nReal y = pre(x);": "belongs in a 'when'",
    "Integer n; equation\nn = n + 1;": r"Break the loop with pre\(\)",
    "Real x; equation der(x) = 1;\nreinit(x, 1);": "belongs in a when-equation",
    "Real x = 1; equation when time > 1 then\nreinit(x, 1); end when;": "takes a state",
    "Real x; equation when time > 1 then\n2*x = 1; end when;": "alone on its left",
    "Real x, y; equation\nwhen time > 1 then x = 1; elsewhen time > 2 then y = 1; "
    "end when;": "same variables",
    "Real x; equation when time > 1 then\nwhen time > 2 then x = 1; end when; end when;": "another 'when'",
    "Real x; equation\nif time > 1 then x = 1; end if;": "equally many equations",
    "Real a, b; equation\nconnect(a, b);": "not a connector",
    "connector A flow Real x; end A; connector B Real x; end B; A a; B b; "
    "equation\nconnect(a, b);": "differ in type, in 'flow'",
    "connector A Real x; end A; A a, b; equation\nif time > 1 then connect(a, b); "
    "end if;": "only on parameters",
    f"{F} algorithm y := x; end f;\nReal y = f();": "input 'x' of M.f is not given",
    f"{F} algorithm y := x; end f;\nReal y = f(1, 2);": "has 1 input",
    f"{F} algorithm y := x; end f;\nReal y = f(true);": "expected Real",
    f"{F} algorithm\nx := 1; end f; Real y = f(1);": "cannot be assigned",
    f"{F} algorithm\ny := y + 1; end f; Real y = f(1);": "before it has a value",
    f"{F} algorithm\ny := time; end f; Real y = f(1);": "only a model can read 'time'",
    f"{F} algorithm\nbreak; end f; Real y = f(1);": "'break' belongs in a loop",
    "\nReal x[1000, 1000];": "100000 elements",
    "\nReal x = sum(1:1000000000);": "100000 elements",
    "\nReal x = " + "(" * 5000 + "1" + ")" * 5000 + ";": "nested too deeply",
}


@pytest.mark.parametrize(
    ("text", "message"), [*OUTSIDE_THE_SUBSET.items(), *MISTAKES.items()], ids=lambda text: text[:30]
)
def test_refusal(text, message):
    with pytest.raises(InputError, match=message) as caught:
        translated(text)
    problem = caught.value.problems[0]
    assert problem.file.endswith("M.mo") and problem.line == 2
    assert ("Export an FMU from a full Modelica tool" in problem.message) == (text in OUTSIDE_THE_SUBSET)


def test_all_problems_come_at_once():
    with pytest.raises(InputError) as caught:
        translated("Real x = a;\nRael y;\nReal z[3];\nequation\nfor i in 1:3 loop z[i] = b; end for;\ny = 1;")
    assert [problem.line for problem in caught.value.problems] == [1, 2, 5]


def test_what_is_not_used_is_not_refused():
    program = translated("connector C stream Real h; end C; Real x = 1;")
    assert [variable.name for variable in program.model.variables] == ["x"]


def test_work_has_a_limit(monkeypatch):
    monkeypatch.setattr("cosim.modelica.flatten.world.MAX_WORK", 10_000)
    with pytest.raises(InputError, match="more than 10000 operations"):
        translated("Real x = sum(sum(ones(30, 30)) for i in 1:99999);")


def test_a_long_sum_is_not_deep():
    assert len(translated("Real x = " + " + ".join(["time"] * 5000) + ";").running) == 1
