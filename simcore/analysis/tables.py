"""A result's tables for other tools: records, CSV, pandas and notebooks."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

from simcore.errors import InputError
from simcore.files.output import PathLike, write_csv
from simcore.options import choice

if TYPE_CHECKING:
    import pandas as pd

    from simcore.analysis.results import Result

_COLUMNS = {
    "requests": ("destination", "packet", "release", "deadline", "benefit", "outcome", "arrival", "frame", "reason"),
    "transmissions": ("index", "start", "end", "rate", "packets", "coefficients", "exact"),
}
_NOTEBOOK_ROWS = 12


def records(result: Result, table: str) -> list[dict[str, Any]]:
    columns = _COLUMNS[choice("table", table, tuple(_COLUMNS))]
    return [
        {column: list(cell) if isinstance(cell := getattr(row, column), tuple) else cell for column in columns}
        for row in getattr(result, table)
    ]


def to_csv(result: Result, table: str, path: PathLike) -> None:
    rows = [[_flat(cell) for cell in record.values()] for record in records(result, table)]
    write_csv(path, _COLUMNS[table], rows)


def to_pandas(result: Result, table: str) -> pd.DataFrame:
    try:
        import pandas as pd
    except ImportError:
        raise InputError("to_pandas needs pandas; install it with `pip install pandas`") from None
    return pd.DataFrame(records(result, table), columns=_COLUMNS[table])


def to_html(result: Result) -> str:
    figures = {name: value for name, value in result.summary().items() if value is not None}
    parts = [f"<p><b>{escape(result.scheduler)}</b>, seed {result.seed}</p>", _html_table([figures])]
    for table in _COLUMNS:
        if rows := records(result, table):
            shown = min(len(rows), _NOTEBOOK_ROWS)
            parts += [f"<p>{table}: {shown} of {len(rows)}</p>", _html_table(rows[:shown])]
    # Notebooks would otherwise typeset a name such as $x_$ as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html_table(rows: list[dict[str, Any]]) -> str:
    def text(cell: object) -> str:
        return "" if cell is None else escape(f"{cell:.6g}" if isinstance(cell, float) else str(_flat(cell)))

    head = "".join(f"<th>{name}</th>" for name in rows[0])
    body = "".join("<tr>" + "".join(f"<td>{text(cell)}</td>" for cell in row.values()) + "</tr>" for row in rows)
    return f"<table><tr>{head}</tr>{body}</table>"


def _flat(cell: object) -> object:
    return " ".join(map(str, cell)) if isinstance(cell, list) else cell
