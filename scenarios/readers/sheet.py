"""Rows of cells, however a spreadsheet or a logger has separated them and spelled their numbers."""

import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from simcore import InputError, InputWarning
from simcore.errors import quote
from simcore.units import Dimension, ambiguous_number, decimal_mark

_TITLE_LINES = 50
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' \xa0\u202f]*([eE][-+]?\d+)?")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Heading(NamedTuple):
    """A column's name in lower case with underscores, and the unit in brackets behind it."""

    name: str
    unit: str = ""
    spelling: str = ""
    """The name in its own letter case, which tells kBps from kbps."""

    @staticmethod
    def of(cell: str) -> "Heading":
        cell = unicodedata.normalize("NFKC", cell[:200]).strip().lstrip("#%").strip()
        name, unit = match.groups() if (match := _BRACKETED.fullmatch(cell)) else (cell, "")
        return Heading(re.sub(r"[\s_-]+", "_", name.casefold()), unit, name)

    def matches(self, *names: str) -> bool:
        return self.name.replace("_", "") in (name.replace("_", "") for name in names)


def is_number(cell: str) -> bool:
    return len(cell) < 200 and _NUMBER.fullmatch(cell) is not None


@dataclass
class Sheet:
    """The rows below the header. Titles above it, comments and empty rows are gone."""

    path: Path
    delimiter: str
    headings: list[Heading]
    rows: list[Row]
    decimal: str | None = None
    row_name: str = "line"

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.path}: {self.row_name} {row.line}: {message}")

    def column(self, *names: str) -> int | None:
        """The position of the one column that has one of these names."""
        found = [column for column, heading in enumerate(self.headings) if heading.matches(*names)]
        if len(found) > 1:
            raise InputError(f"{self.path}: columns {found[0] + 1} and {found[1] + 1} could both be {names[0]}")
        return found[0] if found else None

    def settle_decimal_mark(self, columns: Collection[int]) -> None:
        """Learn the decimal mark from the numbers that prove it, so that ``1,500`` can be read."""
        cells = {row.cell(column) for row in self.rows for column in columns}
        marks = {decimal_mark(cell) for cell in cells if "," in cell or "." in cell} - {None}
        self.decimal = marks.pop() if len(marks) == 1 else None

    def number(self, row: Row, column: int, dimension: Dimension, unit: str = "") -> float:
        cell = row.cell(column)
        try:
            if not cell:
                raise InputError("the value is missing")
            # Semicolons come from places where a point may group thousands.
            if self.decimal is None and self.delimiter == ";" and (doubt := ambiguous_number(cell)):
                raise InputError(doubt)
            return dimension.parse(cell, unit=unit, decimal=self.decimal)
        except InputError as error:
            name = self.headings[column].name if column < len(self.headings) else f"column {column + 1}"
            raise self.error(row, f"{name}: {error}") from None


def named_sheet(text: str, path: Path, is_header: Callable[[list[Heading]], bool]) -> Sheet | None:
    """The table under the first line that ``is_header`` accepts with some delimiter, if there is one."""
    *lines, rest = [*text.split("\n", _TITLE_LINES), ""]
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        splits = [
            (d, [Heading.of(cell) for cell in _split_leniently(line, d)]) for d in ("\t", ";", ",", "|", "  ", " ")
        ]
        for delimiter, headings in splits:
            if len(headings) > 1 and is_header(headings):
                body = lines[number:]
                if delimiter.startswith(" "):  # Aligned by eye, so the rows may be separated in another way.
                    delimiter = _sniff("\n".join(body).split("\n"))
                rows = _rows("\n".join([*body, rest]), delimiter, number, path)
                if line.lstrip().startswith("#"):
                    rows = [row for row in rows if not row.cells[0].startswith("#")]
                sheet = Sheet(path, delimiter, headings, rows)
                for row in rows:
                    if any(row.cells[len(headings) :]):
                        hint = f"put quotes around a cell that holds {delimiter!r}"
                        raise sheet.error(row, f"more cells than the header has; {hint}")
                return sheet
    return None


def plain_sheet(text: str, path: Path, is_data: Callable[[str], bool] = is_number) -> Sheet:
    """A table without a header. It starts at the first row whose first cell ``is_data``."""
    lines = ["" if line.lstrip(' \t"').startswith(("#", "%", "//")) else line for line in text.split("\n")]
    delimiter = _sniff(lines)
    rows = [Row(row.line, _without_padding(row.cells)) for row in _rows("\n".join(lines), delimiter, 0, path)]
    start = next((i for i, row in enumerate(rows[:_TITLE_LINES]) if is_data(row.cells[0])), None)
    if start is None:
        raise InputError(f"{path}: found no rows of numbers")
    for row in rows[:start]:
        if any(map(is_number, row.cells)):
            message = f"{path}: line {row.line}: skipped as a title, since it starts with {quote(row.cells[0])}"
            warnings.warn(message, InputWarning, stacklevel=2)
    sheet = Sheet(path, delimiter, [], rows[start:])
    sheet.settle_decimal_mark(range(min(len(sheet.rows[0].cells), 1000)))
    return sheet


def _without_padding(cells: list[str]) -> list[str]:
    """Drop the empty cells that doubled tabs and ragged spreadsheet rows leave."""
    return [cell for cell in cells if cell]


def _sniff(lines: list[str]) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    sample = [re.sub(r'"[^"]*"', "x", line[:2000]) for line in filled[:100] + filled[-100:]]

    def usual(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    for delimiter in "\t;|":
        if usual(re.escape(delimiter)):
            return delimiter
    # In "0,5 4,2" the commas are decimal marks.
    return "," if usual(",") and not usual(r"^[-+\d,eE]*\d +[-+]?\d[-+\d,eE ]*$") else " "


def _split_leniently(line: str, delimiter: str) -> list[str]:
    if delimiter.startswith(" "):
        return re.split(rf"\s{{{len(delimiter)},}}", line[:10_000].lstrip("# \t").strip())
    return next(csv.reader([line[:10_000].replace("\r", " ")], delimiter=delimiter, skipinitialspace=True), [])


def _rows(text: str, delimiter: str, skipped: int, path: Path) -> list[Row]:
    numbered: Iterable[tuple[int, list[str]]]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    if delimiter == " ":
        numbered = enumerate((line.replace('"', " ").split() for line in text.split("\n")), 1)
    else:
        numbered = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
    try:
        return [Row(skipped + line, cells) for line, cells in numbered if any(cells)]
    except csv.Error as error:
        raise InputError(f"{path}: line {skipped + reader.line_num}: {error}; is a quote left open?") from None
