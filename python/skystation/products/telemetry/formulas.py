# SPDX-License-Identifier: GPL-3.0-or-later
"""Arithmetic that a layout may do. Python only parses it; nothing of a layout is ever run."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from ...base.errors import InputError

RAW = "x"
MOST_CHARACTERS = 500

Numbers = Mapping[str, float]
_Term = Callable[[Numbers], float]

# All are on floats, so no formula can take long or fill the memory.
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_OF_ONE = "log log10 log2 exp sqrt sin cos tan asin acos atan floor ceil degrees radians"
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {  # with how many arguments each takes
    **{name: (getattr(math, name), 1) for name in _OF_ONE.split()},
    **{name: (getattr(math, name), 2) for name in ("pow", "atan2", "hypot")},
    "ln": (math.log, 1),
    "abs": (abs, 1),
    "min": (min, 2),
    "max": (max, 2),
}
_SIGNS = str.maketrans({"^": "**", "×": "*", "·": "*", "÷": "/", "−": "-", "–": "-", "\n": " "})


class Formula:
    """`names` are the values that it needs."""

    def __init__(self, written: str) -> None:
        if len(written) > MOST_CHARACTERS:
            raise InputError(f"a formula has at most {MOST_CHARACTERS} characters")
        self.names: set[str] = set()
        try:
            self._term = self._read(ast.parse(written.translate(_SIGNS).strip(), mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise InputError(
                f"{written[:60]!r} is not a formula; write it like 20 * log10(x / 4096)"
            ) from None

    def __call__(self, numbers: Numbers) -> float:
        """NaN where it has no value, as for the logarithm of a sensor that reads 0."""
        try:
            return self._term(numbers)
        except (ArithmeticError, ValueError):
            return math.nan

    def _read(self, node: ast.expr) -> _Term:
        match node:
            case ast.Constant(int() | float() as given):
                number = float(given)
                return lambda _: number
            case ast.Name("pi"):
                return lambda _: math.pi
            case ast.Name(name):
                self.names.add(name)
                return operator.itemgetter(name)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return self._applied(_OPERATORS[type(sign)], operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return self._applied(_OPERATORS[type(sign)], left, right)
            case ast.Compare(left, [test], [right]) if type(test) in _OPERATORS:
                return self._applied(_OPERATORS[type(test)], left, right)
            case ast.IfExp(condition, one, other):
                holds, then, otherwise = map(self._read, (condition, one, other))
                return lambda numbers: (then if holds(numbers) else otherwise)(numbers)
            case ast.Call(ast.Name(name), arguments, []):
                if name.lower() not in _FUNCTIONS:
                    raise InputError(f"there is no function {name}; use {', '.join(_FUNCTIONS)}")
                function, count = _FUNCTIONS[name.lower()]
                if len(arguments) != count:
                    raise InputError(
                        f"{name} takes {'one number' if count == 1 else 'two numbers'}"
                    )
                return self._applied(function, *arguments)
            case ast.Tuple():
                raise InputError("a formula takes decimal points, not commas")
        raise InputError(
            f"a formula cannot hold {ast.unparse(node)[:40]!r}; it takes numbers, names, "
            "+ - * / % ^, functions, and `A if X < Y else B`"
        )

    def _applied(self, function: Callable[..., Any], *operands: ast.expr) -> _Term:
        terms = [self._read(one) for one in operands]
        return lambda numbers: float(function(*(term(numbers) for term in terms)))
