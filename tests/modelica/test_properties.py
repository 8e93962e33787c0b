"""Seeded property tests: generated C against Python, and damaged text against everything."""

import contextlib
import math
import random
import re
from xml.etree import ElementTree

import pytest
from pytest import approx

from cosim.base.errors import InputError
from cosim.modelica.export.c_model import model_source
from cosim.modelica.export.description import Description
from cosim.modelica.export.layout import Layout
from tests.modelica.support import Failure, Run, built, translated
from tests.modelica.test_events import HYBRID
from tests.modelica.test_language import CIRCUIT, EXPRESSIONS, FUNCTIONS
from tests.support import PLANTS

# For each type: Modelica with {R}eal, {I}nteger and {B}oolean holes, and what it means.
FORMS = {
    "R": [
        ("({R} + {R})", lambda a, b: a + b),
        ("({R} - {R} - {I})", lambda a, b, c: a - b - c),
        ("({R}*{R})", lambda a, b: a * b),
        ("(-{R}^2 + {R})", lambda a, b: -(a * a) + b),
        ("({R}/(1 + abs({R}))/2)", lambda a, b: a / (1 + abs(b)) / 2),
        ("({I}/(1 + abs({I})))", lambda a, b: a / (1 + abs(b))),
        ("((1 + abs({R}))^sin({R}))", lambda a, b: (1 + abs(a)) ** math.sin(b)),
        ("sqrt(abs({R}))", lambda a: math.sqrt(abs(a))),
        ("exp(cos({R}))", lambda a: math.exp(math.cos(a))),
        ("log(2 + tanh({R}))", lambda a: math.log(2 + math.tanh(a))),
        ("min({R}, {R})", min),
        ("max({I}, {R})", max),
        ("mod({R}, 0.7)", lambda a: a - math.floor(a / 0.7) * 0.7),
        ("noEvent({R})", lambda a: a),
        ("(if {B} then {R} else {I})", lambda c, a, b: a if c else b),
    ],
    "I": [
        ("({I}*{I} - {I})", lambda a, b, c: a * b - c),
        ("div({I}, 3)", lambda a: math.trunc(a / 3)),
        ("mod({I}, -4)", lambda a: a % -4),
        ("rem({I}, 4)", lambda a: math.fmod(a, 4)),
        ("integer({R})", math.floor),
        ("sign({R})", lambda a: (a > 0) - (a < 0)),
        ("(if {B} then {I} else -{I})", lambda c, a, b: a if c else -b),
    ],
    "B": [
        ("({R} < {R})", lambda a, b: a < b),
        ("({R} >= {I})", lambda a, b: a >= b),
        ("({I} <= {I})", lambda a, b: a <= b),
        ("({B} <> {B})", lambda a, b: a != b),
        ("(not {B} or {B} and {B})", lambda a, b, c: not a or (b and c)),
    ],
}
NAMES = {"R": ["x", "y", "p"], "I": ["n", "k"], "B": ["b"]}
LITERALS = {"R": [0.0, 1.0, 2.0, 0.37, 1e-3], "I": [0, 1, 2, 7], "B": [True, False]}


def expression(rng, type, depth):
    """Random Modelica, and a function that gives its value."""
    if depth == 0 or rng.random() < 0.1:
        if rng.random() < 0.3:
            literal = rng.choice(LITERALS[type])
            return str(literal).lower(), lambda _: literal
        name = rng.choice(NAMES[type])
        return name, lambda values: values[name]
    template, meaning = rng.choice(FORMS[type])
    parts = [expression(rng, hole, depth - 1) for hole in re.findall(r"{(.)}", template)]
    text = re.sub(r"{.}", "{}", template).format(*(text for text, _ in parts))
    return text, lambda values: meaning(*(part(values) for _, part in parts))


@pytest.mark.parametrize("seed", range(3))
def test_generated_code_agrees_with_direct_evaluation(seed):
    rng = random.Random(seed)
    cases = [expression(rng, "R", 4) for _ in range(60)]
    lines = [f"Real e{i} = {text};" for i, (text, _) in enumerate(cases)]
    head = "input Real x, y; input Integer n; input Boolean b; parameter Real p = 1; parameter Integer k = 1;"
    run = Run("\n".join([head, *lines, "Real used = p + k;"]))
    for _ in range(20):
        values = {name: rng.uniform(-3, 3) for name in NAMES["R"]}
        values |= {"n": rng.randint(-9, 9), "k": rng.randint(-9, 9), "b": rng.random() < 0.5}
        for name, value in values.items():
            run[name] = value
        run.to(run.time + 1)
        for i, (text, meaning) in enumerate(cases):
            assert run[f"e{i}"] == approx(meaning(values), rel=1e-11, abs=1e-11), text


def statements(rng, depth, in_loop=False):
    """Random statements on the Integers a, b and c, as lines of Modelica and of Python."""
    modelica, python = [], []
    for _ in range(rng.randint(1, 3)):
        u, v, w = (rng.choice("abc") for _ in range(3))
        kind = rng.choice(["assign", "assign", "jump"] + ["if", "for", "counted", "while"] * (depth > 0))
        if kind == "assign":
            k = rng.randint(1, 5)
            modelica += [f"{u} := mod({v}*{k} + {w} + 1, 17);"]
            python += [f"{u} = ({v}*{k} + {w} + 1) % 17"]
        elif kind == "jump":
            jump = rng.choice(["return", *["break"] * (3 * in_loop)])
            modelica += [f"if {u} > {v} + 4 then {jump}; end if;"]
            python += [f"if {u} > {v} + 4: {jump.replace('return', 'return a, b, c')}"]
        else:
            i = f"i{depth}"
            opening, closing, lines = {
                "if": (f"if {u} < {v} then", f"else {w} := {u}; end if;", [f"if {u} < {v}:"]),
                "for": (f"for j in 1:2 loop {u} := {u} + j;", "end for;", ["for j in (1, 2):", f" {u} += j"]),
                "counted": (
                    f"for j in {v}:-3:{w} loop {u} := j;",
                    "end for;",
                    [f"for j in range({v}, {w} - 1, -3):", f" {u} = j"],
                ),
                "while": (
                    f"{i} := 0; while {i} < {u} and {i} < 9 loop {i} := {i} + 2;",
                    "end while;",
                    [f"{i} = 0", f"while {i} < {u} and {i} < 9:", f" {i} += 2"],
                ),
            }[kind]
            inner, indented = statements(rng, depth - 1, in_loop or kind != "if")
            modelica += [opening, *inner, closing]
            python += [*lines, *(f" {line}" for line in indented), *[f"else: {w} = {u}"] * (kind == "if")]
    return modelica, python


def test_functions_agree_with_the_same_statements_in_python():
    rng, text, twins = random.Random(1), ["input Integer x[3];"], []
    for i in range(30):
        modelica, python = statements(rng, 3)
        text += [f"function f{i} input Integer x[3]; output Integer a = x[1], b = x[2], c = x[3];"]
        text += ["protected Integer i1, i2, i3; algorithm", *modelica, f"end f{i};"]
        text += [f"Integer y{i}[3], z{i}[3];"]
        exec("\n ".join(["def twin(a, b, c):", *python, "return a, b, c"]), found := {})
        twins.append(found["twin"])
    text += ["equation"]
    for i in range(30):
        text += [f"(y{i}[1], y{i}[2], y{i}[3]) = f{i}(x); (z{i}[1], z{i}[2], z{i}[3]) = f{i}({{9, 4, 2}});"]
    run = Run("\n".join(text))
    assert [tuple(run[f"z{i}"]) for i in range(30)] == [twin(9, 4, 2) for twin in twins]
    for _ in range(30):
        x = [rng.randint(0, 16) for _ in range(3)]
        run["x[1]"], run["x[2]"], run["x[3]"] = x
        assert [tuple(run[f"y{i}"]) for i in range(30)] == [twin(*x) for twin in twins]


ARRAYS = "input Real u[3]; input Integer n; input Boolean b; Real A[2, 3] = {u, u .+ 3};"
WHOLE = [
    (PLANTS / "quadtank" / "QuadTank.mo").read_text().replace("QuadTank", "M"),
    FUNCTIONS,
    f"model M {HYBRID} end M;",
    f"""{CIRCUIT} record R Real a = 1; Real b[2]; end R; type E = enumeration(a, b);
    model M parameter R r(b = {{1, 2}}); parameter E e = E.a; Source s; Resistor t[2](each R = r.a);
    Ground g; equation connect(s.p, t[1].p); connect(t[1].n, t[2].p); connect(t[2].n, s.n);
    connect(g.p, s.n); end M;""",
    *(f"model M {ARRAYS} Real y = sum({{{text}}}); end M;" for text in list(EXPRESSIONS)[24::4]),
]
WORD = re.compile(r'"[^"]*"|\w+(?:\.\d+)?|:=|[<>=]=|<>|\S')
ODD = [
    "0",
    "-1",
    "1e308",
    "99999999999",
    '"%s"',
    "'q'",
    "true",
    "time",
    "end",
    ":",
    "{1, 2}",
    "zeros(0)",
    "1/0",
    "M",
    "\0",
]


def damaged(rng):
    """A model with a few words changed. Most changes keep the syntax, so as to reach the later stages."""
    words = WORD.findall(re.sub("//.*", "", rng.choice(WHOLE[:4] * 2 + WHOLE)).replace(" .", " ~"))
    names = [i for i, word in enumerate(words) if word[0].isalnum()]
    for _ in range(rng.randint(1, 2)):
        at, kind = rng.choice(names), rng.random()
        if kind < 0.5:
            words[at] = words[rng.choice(names)]
        elif kind < 0.7:
            words[at] = rng.choice(ODD)
        elif kind < 0.85:
            words[at] = (
                rng.choice(["der", "pre", "sum", "noEvent", "size", "String", "-", "not "]) + f"({words[at]})"
            )
        else:
            words[rng.randrange(len(words))] = rng.choice(["", rng.choice(words)])
    return " ".join(words).replace("~ ", ".")


def test_damaged_text_gives_a_result_or_our_own_error():
    rng, survivors = random.Random(1), []
    for _ in range(500):
        text = damaged(rng)
        with contextlib.suppress(InputError):
            program = translated(text)
            layout = Layout(program)
            model_source(program, layout, "token", "auto")
            ElementTree.fromstring(Description(program, layout, 3).write("M", "token", []))
            survivors.append(text)
    assert len(survivors) > 10
    for text in survivors[:8]:
        with contextlib.suppress(Failure):
            Run(built(text)).to(1)
