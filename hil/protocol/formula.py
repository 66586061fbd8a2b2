"""A user's arithmetic on named numbers. It can do nothing else: simpleeval is given no more."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from simpleeval import SimpleEval

_LONGEST = 500  # characters
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, tuple[Callable[..., Any], range]] = {  # and how many arguments each takes
    "abs": (abs, range(1, 2)),
    "min": (min, range(2, 99)),
    "max": (max, range(2, 99)),
    "round": (round, range(1, 2)),
    "floor": (math.floor, range(1, 2)),
    "ceil": (math.ceil, range(1, 2)),
}
_STRUCTURE = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.BoolOp, ast.And, ast.Or, ast.IfExp, ast.Load)
_ALLOWED = (
    "numbers, names, + - * / // %, comparisons, and, or, not, `a if b else c`, "
    f"and the functions {', '.join(_FUNCTIONS)}"
)


class Formula:
    """A parsed formula. Raises `ValueError`, with the cause, unless it is plain arithmetic."""

    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        if len(self.text) > _LONGEST:
            raise ValueError(f"is longer than {_LONGEST} characters")
        validator = _Validator()
        try:
            self._tree = validator.visit(ast.parse(self.text, mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError):
            raise ValueError(f"{self.text!r} is not a formula; one may have {_ALLOWED}") from None
        self.names = tuple(dict.fromkeys(validator.names))
        functions = {name: function for name, (function, _) in _FUNCTIONS.items()}
        self._evaluator = SimpleEval(_OPERATORS, functions)

    def __call__(self, values: Mapping[str, float]) -> float:
        """Its value, with 1 for true. It is NaN where there is none, as after a division by 0."""
        self._evaluator.names = values
        try:
            return float(self._evaluator.eval(self.text, self._tree))
        except (ArithmeticError, ValueError, RecursionError):
            return math.nan


class _Validator(ast.NodeTransformer):
    """Refuses what is not arithmetic, and makes one name of `Message.signal`."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def visit_Name(self, node: ast.Name) -> ast.AST:
        self.names.append(node.id)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if not isinstance(node.value, ast.Name | ast.Attribute):
            raise SyntaxError
        return self.visit_Name(ast.Name(ast.unparse(node), ast.Load()))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if not isinstance(node.value, int | float) or abs(node.value) > 1e300:
            raise SyntaxError
        return ast.Constant(float(node.value))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name = node.func.id if isinstance(node.func, ast.Name) else ""
        if name not in _FUNCTIONS or node.keywords:
            raise SyntaxError
        if len(node.args) not in (takes := _FUNCTIONS[name][1]):
            raise ValueError(f"{name} takes {'one value' if len(takes) == 1 else 'two or more'}")
        return ast.Call(node.func, [self.visit(argument) for argument in node.args], [])

    def generic_visit(self, node: ast.AST) -> ast.AST:
        if not isinstance(node, (*_STRUCTURE, *_OPERATORS)):
            raise SyntaxError
        return super().generic_visit(node)
