"""A scenario as a spreadsheet export, with one request a row."""

import difflib
import re
import warnings
from pathlib import Path
from typing import Any

from scenarios.fields import check_name
from scenarios.readers.document import MAX_DOCUMENT_BYTES
from scenarios.readers.sheet import Heading, Row, Sheet, named_sheet
from simcore import InputError, InputWarning
from simcore.files.text import read_text
from simcore.units import NUMBER, RATE, TIME

_QUANTITIES = {"deadline": TIME, "benefit": NUMBER, "release": TIME, "max_rate": RATE}
_REQUIRED = ("destination", "packet", "deadline", "max_rate", "has")
_KNOWN = (*_REQUIRED, "benefit", "release")


def read_requests(path: Path) -> dict[str, Any]:
    """The ``destinations`` of a scenario. A row without a packet describes a destination that wants nothing."""
    text = read_text(path, MAX_DOCUMENT_BYTES)
    sheet = named_sheet(text, path, lambda headings: sum(heading.matches(*_KNOWN) for heading in headings) > 2)
    if sheet is None:
        raise InputError(f"{path}: found no header row with the columns {', '.join(_REQUIRED)}")
    columns = _columns(sheet)
    sheet.rows = [row for row in sheet.rows if list(map(Heading.of, row.cells[:3])) != sheet.headings[:3]]
    sheet.settle_decimal_mark([columns[name] for name in _QUANTITIES if name in columns])
    packets = {row.cell(columns["packet"]) for row in sheet.rows}
    destinations: dict[str, dict[str, Any]] = {}
    lines: dict[tuple[str, str], Row] = {}
    for row in sheet.rows:
        name = _name(sheet, row, "destination", row.cell(columns["destination"]))
        numbers = {
            key: sheet.number(row, columns[key], dimension, sheet.headings[columns[key]].unit)
            for key, dimension in _QUANTITIES.items()
            if key in columns and row.cell(columns[key]).lower() not in ("", "inf" if key == "deadline" else "")
        }
        destination = destinations.setdefault(name, {"name": name, "wants": []})
        has = [_name(sheet, row, "has", packet) for packet in _split_list(row.cell(columns["has"]), packets)]
        _agree(sheet, row, destination, "max_rate", numbers.pop("max_rate", None))
        _agree(sheet, row, destination, "has", dict.fromkeys(has).keys() or None)
        if row.cell(columns["packet"]) or numbers:
            packet = _name(sheet, row, "packet", row.cell(columns["packet"]))
            if lines.setdefault((name, packet), row) is not row:
                raise sheet.error(row, f"{name} wants {packet!r} twice; see line {lines[name, packet].line}")
            destination["wants"].append({"packet": packet, **numbers})
    for (name, packet), row in lines.items():
        if packet in destinations[name].get("has", ()):
            raise sheet.error(row, f"{name} both holds and wants {packet!r}")
        if "max_rate" not in destinations[name]:
            raise sheet.error(row, f"max_rate: no row of {name} gives one")
    _warn_of_lookalikes(path, packets, {packet for entry in destinations.values() for packet in entry.get("has", ())})
    if not destinations:
        raise InputError(f"{path}: there are no rows below the header")
    return {"destinations": [{**entry, "has": list(entry.get("has", ()))} for entry in destinations.values()]}


def _warn_of_lookalikes(path: Path, wanted: set[str], held: set[str]) -> None:
    """Spreadsheets turn p2 into P2, and 2 into 2.0."""
    spellings: dict[str, str] = {}
    for name in sorted(wanted | held):
        if (other := spellings.setdefault(name.casefold().removesuffix(".0"), name)) != name:
            warnings.warn(f"{path}: {other!r} and {name!r} are taken as two packets", InputWarning, stacklevel=2)


def _columns(sheet: Sheet) -> dict[str, int]:
    columns = {name: column for name in _KNOWN if (column := sheet.column(name)) is not None}
    absent = [name for name in _KNOWN if name not in columns]
    extra = [heading.name for column, heading in enumerate(sheet.headings) if column not in columns.values()]
    for name in extra:
        near = difflib.get_close_matches(name, absent, n=1, cutoff=0.75)
        if near := near or [known for known in absent if name.startswith(known + "_")]:
            raise InputError(f"{sheet.path}: unknown column {name!r}; did you mean {near[0]!r}?")
    if missing := [name for name in _REQUIRED if name in absent]:
        raise InputError(f"{sheet.path}: the header has no column {missing[0]!r}")
    if any(extra):
        warnings.warn(f"{sheet.path}: ignored the columns {', '.join(filter(None, extra))}", InputWarning, stacklevel=2)
    return columns


def _split_list(cell: str, packets: set[str]) -> list[str]:
    """Names between commas, semicolons or bars; or between spaces, unless a wanted packet has that very name."""
    if cell.startswith(("[", "{")) and cell.endswith(("]", "}")) and cell not in packets:
        cell = re.sub("['\"]", "", cell[1:-1])
    parts = [cell] if cell in packets else [part.strip() for part in re.split(r"[,;|\n]", cell)]
    return [name for part in parts if part for name in ([part] if part in packets else part.split())]


def _name(sheet: Sheet, row: Row, column: str, text: str) -> str:
    try:
        return check_name(text)
    except InputError as error:
        raise sheet.error(row, f"{column}: {error}") from None


def _agree(sheet: Sheet, row: Row, destination: dict[str, Any], key: str, value: object) -> None:
    """A destination's own cells may be left empty in some of its rows, but must not differ."""
    if value is not None and destination.setdefault(key, value) != value:
        raise sheet.error(row, f"{key}: differs from an earlier row of {destination['name']}")
