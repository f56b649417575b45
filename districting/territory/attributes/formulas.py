"""`derive`: a new column from others. A formula is parsed and worked out here, never run."""

import ast
import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from districting.arrays import Floats, Texts
from districting.errors import InputError, concerning
from districting.files.cells import as_texts, whole_if_so
from districting.files.names import find_name
from districting.naming import option
from districting.notes import Note, unit_note
from districting.territory.columns import column_name, numbers, with_columns
from districting.territory.core import Territory

_TOKEN = re.compile(
    r"""(?P<number>(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)(?![\w.]| +\w)"""
    r"""|(?P<quote>["'`])(?P<quoted>.+?)(?P=quote)"""
    r"""|(?P<name>\w[\w.]*( +\w[\w.]*)*)"""
    r"""|(?P<sign>[-+*/()\[\]:\s])"""
    r"""|."""
)
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
# Each term of a sum is one more level of the tree.
_MOST_SIGNS = 400


@dataclass(frozen=True, eq=False)
class Formula:
    text: str
    name: str
    # Its names are c0, c1 and so on, which stand for `columns`.
    tree: ast.expr
    columns: list[str]


def parse_formulas(given: Iterable[str]) -> list[Formula]:
    return [_parsed(text) for text in given]


def _unreadable(text: str) -> InputError:
    return InputError(
        f"{option('derive', text)} cannot be read. Write a name, =, and columns and numbers with "
        "+ - * / and brackets, as in work=calls+0.5*visits, or a part of a text, as in "
        "county=GEOID[:5]. Put quotes around a column whose name has other signs.",
        field="derive",
    )


def _parsed(text: str) -> Formula:
    name, _, formula = (part.strip() for part in text.partition("="))
    columns: list[str] = []
    words = []
    for token in _TOKEN.finditer(formula):
        if column := token["quoted"] or token["name"]:
            words.append(f"c{len(columns)}")
            columns.append(column)
        elif token["number"]:
            words.append(repr(min(float(token["number"]), 1e308)))
        elif token["sign"] is None:
            raise _unreadable(text)
        elif token["sign"].strip():
            words.append(token["sign"])
    if len(words) - len(columns) > _MOST_SIGNS:
        raise InputError(f"The formula for {name} is too long. Derive it in steps.", field="derive")
    try:
        tree = ast.parse(" ".join(words), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise _unreadable(text) from None
    if not name:
        raise _unreadable(text)
    return Formula(text, name, tree, columns)


@concerning("derive")
def with_derived(territory: Territory, formula: Formula) -> Territory:
    if find_name(formula.name, [territory.id_column]):
        raise InputError(
            f"{option('derive', formula.text)} would replace the ids. Give it another name."
        )
    evaluation = _Evaluation(territory, formula)
    with np.errstate(all="ignore"):
        values = evaluation.value(formula.tree)
    notes = evaluation.notes
    if values.dtype != object:
        blank = ~np.isfinite(values)
        what = f"{formula.name} is blank, for a blank in its formula or a division by 0"
        notes += unit_note("derive", what, territory.ids[blank])
        values = whole_if_so(np.where(blank, np.nan, values))
    territory = replace(territory, notes=(*territory.notes, *notes))
    source = option("derive", formula.text)
    return with_columns(territory, pd.DataFrame({formula.name: values}), source, "derive")


class _Evaluation:
    """Each node gives a number or a text for every unit. A whole column counts as numbers."""

    def __init__(self, territory: Territory, formula: Formula) -> None:
        self.territory, self.formula = territory, formula
        self.notes: list[Note] = []

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Name() if node is self.formula.tree:
                cells = self.territory.table[self._column(node)]
                return self._numbers(node) if cells.dtype.kind in "biuf" else as_texts(cells)
            case ast.Name():
                return self._numbers(node)
            case ast.Constant(float(number)):
                if (word := f"{number:g}") in self.territory.table:
                    self._note(f"{word} is read as a number. For the column, put it in quotes.")
                return np.full(len(self.territory), number)
            case ast.Subscript(ast.Name() as name, part):
                return self._part(self._column(name), self._slice(part))
            case ast.UnaryOp(ast.USub(), operand):
                return -self._as_numbers(self.value(operand))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                one, other = self.value(left), self.value(right)
                if isinstance(sign, ast.Add) and one.dtype == other.dtype == object:
                    return one + other
                return _ARITHMETIC[type(sign)](self._as_numbers(one), self._as_numbers(other))
        raise _unreadable(self.formula.text)

    def _column(self, node: ast.Name) -> str:
        return column_name(self.territory, self.formula.columns[int(node.id[1:])])

    def _numbers(self, node: ast.Name) -> Floats:
        name = self._column(node)
        if any(re.match(r"0\d", text) for text in as_texts(self.territory.table[name][:1000])):
            self._note(f"{name} is read as a number. {name}[:] is its text, with zeros in front.")
        return numbers(self.territory, name, negative=True, blanks=True)

    def _note(self, text: str) -> None:
        self.notes.append(Note("derive", f"In {option('derive', self.formula.text)}, {text}"))

    def _as_numbers(self, values: Any) -> Floats:
        if values.dtype == object:
            raise InputError(
                f"{option('derive', self.formula.text)} mixes numbers with a part of a text, "
                "which can only be added to another part. COL[:] is a whole column as text."
            )
        return values

    def _slice(self, node: ast.expr) -> slice:
        if isinstance(node, ast.Slice) and node.step is None:
            return slice(*(end and self._place(end) for end in (node.lower, node.upper)))
        place = self._place(node)
        return slice(place, place + 1 or None)

    def _place(self, node: ast.expr) -> int:
        match node:
            case ast.Constant(float(place)) if place.is_integer():
                return int(place)
            case ast.UnaryOp(ast.USub(), operand):
                return -self._place(operand)
        raise _unreadable(self.formula.text)

    def _part(self, column: str, part: slice) -> Texts:
        texts = as_texts(self.territory.table[column])
        lengths = np.array([len(text) for text in texts])
        short = (lengths > 0) & (lengths < lengths.max())
        if part != slice(None, None) and short.any() and "".join(texts).isdigit():
            what = f"{column} has fewer than {lengths.max()} digits"
            advice = f"If it has lost zeros in front, {self.formula.name} is wrong there."
            self.notes += unit_note("derive", what, self.territory.ids[short], advice)
        return as_texts([text[part] for text in texts])
