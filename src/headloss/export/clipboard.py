"""The equation for pasting elsewhere, with its units, valid range and method."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

from headloss.analysis import Analysis
from headloss.export.latex import equation_source, escape
from headloss.export.statement import equations, statement
from headloss.fitting.expression import FUNCTIONS, Node
from headloss.fitting.printing import Notation, exact, render
from headloss.i18n import current_language, decimal_mark

_ENGLISH = {name: name.upper() for name in FUNCTIONS} | {"log": "LN"}
_PORTUGUESE = _ENGLISH | {"sqrt": "RAIZ", "sin": "SEN"}
_LONGEST_TEXT = 250  # Excel refuses a formula with a longer quotation


def equation_text(analysis: Analysis) -> str:
    return "\n\n".join(
        "\n".join([*([name] if name else []), part.fit.formula, *statement(part)])
        for name, part in equations(analysis)
    )


def equation_latex(analysis: Analysis) -> str:
    return "\n\n".join(
        (f"{escape(name)}:\n" if name else "") + equation_source(part)
        for name, part in equations(analysis)
    )


def equation_excel(analysis: Analysis) -> str:
    """A formula of A2, B2, ... as it is typed in the reader's language; a line for each group.

    Its units and range ride along in N("..."), which is zero for any text.
    """
    notation = Notation(
        number=lambda value: exact(value).upper().replace(".", decimal_mark()),
        names={f"x{i + 1}": f"{_letters(i)}2" for i in range(len(analysis.fit.x))},
        functions=_PORTUGUESE if current_language() == "pt-BR" else _ENGLISH,
    )
    cells = zip(notation.names.values(), analysis.fit.x, strict=True)
    inputs = "; ".join(f"{cell} = {variable.name}" for cell, variable in cells)
    formulas = []
    for name, part in equations(analysis):
        note = " ".join([f"{name}:" if name else "", f"{inputs}.", *statement(part)])
        pieces = textwrap.wrap(note.strip().replace('"', "'"), _LONGEST_TEXT)
        remarks = "".join(f'+N("{piece}")' for piece in pieces)
        formulas.append(f"={render(part.fit.expression, notation)}{remarks}")
    return "\n".join(formulas)


def stored_formula(curve: Node, cells: Mapping[str, str]) -> str:
    """A formula as a workbook stores it, which is in English whatever Excel's language."""
    notation = Notation(lambda value: exact(value).upper(), cells, _ENGLISH)
    return render(curve, notation)


def _letters(column: int) -> str:
    from xlsxwriter.utility import xl_col_to_name

    return str(xl_col_to_name(column))
