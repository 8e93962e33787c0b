"""Writing model.c: the functions and tables that runtime/model.h declares."""

from collections.abc import Iterable, Sequence
from textwrap import fill, indent

from cosim.modelica.algebra import any_of
from cosim.modelica.analyse.program import Program
from cosim.modelica.analyse.steps import Assignment, Block, Step, names
from cosim.modelica.export.c_expressions import Writer, comment, number, string
from cosim.modelica.export.layout import Layout
from cosim.modelica.flat import Action
from cosim.modelica.scalars import STRING, Expr, Loop, Variability, Variable

DEFAULT_TOLERANCE = 1e-6

_CHUNK = 150
"""Statements per C function. A compiler's time grows faster than a function's length."""


def model_source(program: Program, layout: Layout, token: str, solver: str) -> str:
    return _Source(program, layout).write(token, solver)


class _Source:
    def __init__(self, program: Program, layout: Layout) -> None:
        self.program, self.layout, self.index = program, layout, layout.index
        self.definitions: list[str] = []
        self.loops: dict[Loop, str] = {}
        self.warnings = 0
        self.largest_block = 0

    def write(self, token: str, solver: str) -> str:
        program, model = self.program, self.program.model
        fields = {
            "token": string(token),
            "solver": f"SOLVER_{solver.upper()}",
            "tolerance": number(model.experiment.get("Tolerance", DEFAULT_TOLERANCE)),
            "parameters": self._function("parameters", [*program.parameter_steps, *program.parameter_checks]),
            "guess": self._function("guess", program.guesses),
            "initialize": self._function("initialize", program.initial_steps),
            "derivatives": self._function("derivatives", program.rate_steps),
            "outputs": self._function("outputs", program.output_steps),
            "check_start": self._function("check_start", program.initial_checks),
            "check_event": self._function("check_event", program.event_checks),
            "check": self._function("check", program.checks),
            **self._tables(),
            "state_count": len(program.states),
            "varying_count": self.layout.varying,
            "visible_count": self.layout.visible,
            "warning_count": self.warnings,
            "largest_block": self.largest_block,
        }
        members = "".join(f"    .{name} = {value},\n" for name, value in fields.items())
        head = f'{comment(f"{model.name}, translated from Modelica by cosim.")}\n#include "instance.h"'
        return "\n\n".join([head, *self.definitions, f"const Model cosim_model = {{\n{members}}};\n"])

    def _define(self, name: str, lines: list[str], parameters: str = "", result: str = "void") -> str:
        opening = ["double *const v = m->values;", "(void)v;"] if "double *v" not in parameters else []
        body = "".join(f"    {line}\n" for line in (*opening, *lines))
        self.definitions.append(f"static {result} {name}(Instance *m{parameters}) {{\n{body}}}")
        return name

    def _function(self, name: str, items: Sequence[Step | Action]) -> str:
        if len(items) <= _CHUNK:
            return self._define(name, self._statements(items))
        parts = [
            self._function(f"{name}_{i // _CHUNK}", items[i : i + _CHUNK])
            for i in range(0, len(items), _CHUNK)
        ]
        return self._define(name, [f"{part}(m);" for part in parts])

    def _statements(self, items: Sequence[Step | Action], residuals: Sequence[Expr] = ()) -> list[str]:
        roots = [
            item.value if isinstance(item, Assignment) else item.condition
            for item in items
            if not isinstance(item, Block)
        ]
        writer = Writer([*roots, *residuals], self.index, self._loop)
        for item in items:
            if isinstance(item, Assignment):
                value = writer.text(item.value)
                writer.lines.append(
                    f"v[{self.index[item.variable]}] = {value}; {comment(item.variable.name)}"
                )
            elif isinstance(item, Block):
                writer.lines.append(f"sim_solve(m, &{self._block(item)});")
            else:
                self._action(writer, item)
        for i, residual in enumerate(residuals):
            line = f"residual[{i}] = {writer.text(residual)};"
            writer.lines.append(line)
        return writer.lines

    def _action(self, writer: Writer, action: Action) -> None:
        call = {
            "error": "sim_fail(m",
            "terminate": "sim_terminate(m",
            "warning": f"sim_warn(m, {self.warnings}",
        }[action.kind]
        self.warnings += action.kind == "warning"
        formats = "%s: " + "".join("%s" if part.type == STRING else "%.9g" for part in action.args)
        values = [string(str(action.place)), *(self._piece(writer, part) for part in action.args)]
        line = f'if ({writer.condition(action.condition)}) {call}, "{formats}", {", ".join(values)});'
        writer.lines.append(line)

    @staticmethod
    def _piece(writer: Writer, part: Expr) -> str:
        return writer.text(part) if part.type == STRING else f"(double){writer.text(part)}"

    def _block(self, block: Block) -> str:
        lines = self._statements(block.assignments, block.residuals)
        name = f"block_{len(self.definitions)}"
        self._define(f"{name}_residuals", lines, ", double *residual")
        outside = any_of(*(action.condition for v in block.writes for action in self.program.bounds(v)))
        writer = Writer([outside], self.index, self._loop)
        line = f"return !({writer.condition(outside)});"
        self._define(f"{name}_is_within", [*writer.lines, line], result="bool")
        unknowns = self._table(
            "int", f"{name}_unknowns", (self.index[variable] for variable in block.iterated)
        )
        text = string(f"{names(block.iterated)} ({block.place})")
        fields = f"{len(block.iterated)}, {unknowns}, {name}_residuals, {name}_is_within, {text}"
        self.definitions.append(f"static const Block {name} = {{{fields}}};")
        self.largest_block = max(self.largest_block, len(block.iterated))
        return name

    def _loop(self, loop: Loop) -> str:
        if loop not in self.loops:
            index = {slot: i for i, slot in enumerate(loop.slots)}
            writer = Writer([loop.condition, *loop.updates], index, self._loop)
            line = f"if (!{writer.condition(loop.condition)}) return;"
            writer.lines.append(line)
            values = ", ".join(writer.text(update) for update in loop.updates)
            body = [*writer.lines, f"const double next[] = {{{values}}};", "memcpy(v, next, sizeof next);"]
            lines = ["while (m->fuel > 0) {", "    m->fuel--;", *(f"    {line}" for line in body), "}"]
            lines.append(f"for (int i = 0; i < {len(loop.updates)}; i++) v[i] = NAN;")
            self.loops[loop] = self._define(f"loop_{len(self.definitions)}", lines, ", double *v")
        return self.loops[loop]

    def _table(self, type: str, name: str, rows: Iterable[object]) -> str:
        texts = [f"{row}," for row in rows]
        if not texts:
            return "NULL"
        body = fill(" ".join(texts), 106) if type == "int" else "\n".join(texts)
        self.definitions.append(f"static const {type} {name}[] = {{\n{indent(body, '    ')}\n}};")
        return name

    def _tables(self) -> dict[str, object]:
        program, lowered, at = self.program, self.program.lowered, self.index
        relations = sorted(lowered.relations, key=lambda relation: relation.is_timer)
        rows = {
            "variable": [self._variable(variable) for variable in at],
            "relation": [f"{{{at[r.held]}, {at[r.indicator]}, {int(r.is_strict)}}}" for r in relations],
            "memory": [
                f"{{{at[v]}, {at[pre]}, {int(v.variability == Variability.DISCRETE)}}}"
                for v, pre in lowered.previous.items()
            ],
            "reinit": [f"{{{at[r.state]}, {at[r.condition]}, {at[r.value]}}}" for r in lowered.reinits],
        }
        fields: dict[str, object] = {"indicator_count": sum(not relation.is_timer for relation in relations)}
        for name, table in rows.items():
            fields |= {
                name: self._table(name.capitalize(), f"{name}_table", table),
                f"{name}_count": len(table),
            }
        for name, numbers in vars(program.sparsity).items():
            fields[name] = self._table("int", name, numbers)
        colours = max(program.sparsity.state_colours, default=-1) + 1
        return fields | {"entry_count": len(program.sparsity.columns), "colour_count": colours}

    def _variable(self, variable: Variable) -> str:
        program = self.program
        start = program.starts.get(variable)
        if start is None or variable.variability == Variability.CONSTANT:
            access = "CONSTANT" if start else "COMPUTED"
        else:
            access = (
                "INPUT"
                if variable.causality == "input"
                else "TUNABLE"
                if variable in program.tunable
                else "INITIAL"
            )
        type = "ENUMERATION" if variable.type.literals else variable.type.name.upper()
        numbers = f"{number(start.value if start else 0)}, {number(program.nominal(variable))}"
        kinds = f"TYPE_{type}, {len(variable.type.literals)}, ACCESS_{access}"
        return f"{{{string(variable.name)}, {numbers}, {kinds}}}"
