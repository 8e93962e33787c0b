"""Scalar expressions as C. Every value is a double, so no division truncates and nothing overflows."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from cosim.modelica.scalars import BOOLEAN, STRING, Expr, Loop, Variable, walk

_INFIX = {"+": "+", "-": "-", "*": "*", "/": "/", "<": "<", "<=": "<=", "==": "==", "and": "&&", "or": "||"}
_NAMES = {"abs": "fabs", "min": "sim_min", "max": "sim_max", "sign": "sim_sign", "defined": "sim_defined"}
_TRUTHS = {"<", "<=", "==", "and", "or", "not", "defined"}
_MAX_LENGTH = 200


def string(text: str) -> str:
    """A C literal. All but plain characters are escaped, so no text can end it or form a trigraph."""
    data = text.encode(errors="replace").replace(b"\0", b" ")[:1000].decode(errors="ignore").encode()
    return (
        '"' + "".join(chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data) + '"'
    )


def comment(text: str) -> str:
    return (
        "/* "
        + "".join(c if c.isascii() and (c.isalnum() or c in " _.,:()[]'") else "_" for c in text)
        + " */"
    )


def number(value: float) -> str:
    return f"({float(value)!r})" if value < 0 else repr(float(value))


class Writer:
    """The statements of one C function. A part that is used twice, or is long, gets a name."""

    def __init__(
        self, roots: Sequence[Expr], index: Mapping[Variable, int], name_loop: Callable[[Loop], str]
    ) -> None:
        self.lines: list[str] = []
        self._index, self._name_loop = index, name_loop
        self._uses = Counter(arg for expr in walk(roots) for arg in expr.args) + Counter(roots)
        self._texts: dict[Expr, str] = {}

    def text(self, root: Expr) -> str:
        """C for an expression, once the lines so far have run."""
        for expr in walk([root], skip=self._texts.__contains__):
            if expr not in self._texts:
                self._texts[expr] = self._named(expr)
        return self._texts[root]

    def condition(self, expr: Expr) -> str:
        return self._truth(expr, self.text(expr))

    def _named(self, expr: Expr) -> str:
        name, args = f"t{len(self.lines)}", [self._texts[arg] for arg in expr.args]
        if expr.op == "loop":
            self.lines += [
                f"double {name}[] = {{{', '.join(args)}}};",
                f"{self._name_loop(expr.value)}(m, {name});",
            ]
            return name
        text = self._operation(expr, args)
        if expr.args and (self._uses[expr] > 1 or len(text) > _MAX_LENGTH):
            self.lines.append(f"const {'char *const' if expr.type == STRING else 'double'} {name} = {text};")
            return name
        return text

    @staticmethod
    def _truth(expr: Expr, text: str) -> str:
        return text if expr.op in _TRUTHS else f"({text} != 0.0)"

    def _operation(self, expr: Expr, args: list[str]) -> str:
        match expr.op:
            case "constant":
                return string(expr.value) if expr.type == STRING else number(expr.value)
            case "variable":
                return f"v[{self._index[expr.value]}]"
            case "undefined":
                return '""' if expr.type == STRING else "(double)NAN"
            case "cast":
                return f"(double){args[0]}" if expr.args[0].op in _TRUTHS else args[0]
            case "slot":
                return f"{args[0]}[{expr.value}]"
            case "neg":
                return f"(-{args[0]})"
            case "not":
                return f"(!{self._truth(expr.args[0], args[0])})"
            case "if":
                return f"({self._truth(expr.args[0], args[0])} ? {args[1]} : {args[2]})"
            case "and" | "or":
                a, b = map(self._truth, expr.args, args)
                return f"({a} {_INFIX[expr.op]} {b})"
        if expr.op in _INFIX:
            a, b = (
                f"(double){text}" if arg.type == BOOLEAN else text
                for arg, text in zip(expr.args, args, strict=True)
            )
            return f"({a} {_INFIX[expr.op]} {b})"
        return f"{_NAMES.get(expr.op, expr.op)}({', '.join(args)})"
