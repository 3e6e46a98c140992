"""A column of times in seconds, whether it holds numbers, Unix times or dates."""

import re
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from statistics import median

from scenarios.readers.sheet import Column, Row, Sheet
from scenarios.readers.table import Selection
from simcore import InputError
from simcore.errors import quote
from simcore.units import SIGNED, TIME, format_time

TIME_NAMES = ("time", "timestamp", "t", "seconds", "datetime")

_UNIX_TIME = 1e8
_ZONE = r"(?:Z| ?([-+]\d\d):?(\d\d)?)?"
_DATE = re.compile(
    r"(?:(\d{1,4})[-./](\d\d?)[-./](\d{1,4})[ _T]+)?(\d\d?)[:.](\d\d)[:.](\d\d(?:[.,]\d+)?)" + _ZONE, re.ASCII
)
_PACKED = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)([0-6]\d(?:\.\d+)?)" + _ZONE, re.ASCII)


@dataclass(frozen=True, kw_only=True)
class TimeOptions(Selection):
    time_unit: str | None = None
    origin: float | None = None


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell) or _PACKED.fullmatch(cell))


def typical_step(times: list[float]) -> float:
    """The median gap between different times, or zero if there is none."""
    return median([b - a for a, b in pairwise(sorted(set(times)))] or [0.0])


def read_times(sheet: Sheet, column: Column, options: TimeOptions, *, longest_step: float = 10) -> list[float]:
    """Dates and Unix times count from the earliest. Whole numbers ``longest_step`` apart may not be seconds."""
    notes, name = sheet.notes, sheet.name(column.position)
    if not sheet.rows:
        return []
    if is_date(sheet.rows[0].cell(column.position)):
        times, how = _dated_times(sheet, column.position), "dates, counted from the first"
        if options.time_unit:
            notes.doubt(f"{name} holds dates, so time_unit has no effect; leave it out")
    else:
        stated = options.time_unit or column.unit.lower()
        times, how = sheet.numbers(column.position, TIME, stated or "s"), f"in {stated or 's'}"
        first, step = min(times), typical_step(times)
        if first > 100 * _UNIX_TIME:
            raw = sheet.number(sheet.rows[0], column.position, SIGNED)
            unit = next(
                (unit for unit, most in (("ms", 1e13), ("us", 1e16), ("ns", 1e19)) if most / 10 < raw < most), ""
            )
            advice = (
                f'for Unix times like these, set time_unit = "{unit}"' if unit else "write dates as 2020-01-31 12:00:00"
            )
            raise sheet.error(sheet.rows[0], f"the times are too large to be {stated or 'seconds'}; {advice}")
        if first > _UNIX_TIME:
            times, how = [time - first for time in times], f"{how}, counted from the first"
        if not stated and not 1e9 < first < 3e9 and step >= longest_step * (1 if step.is_integer() else 10):
            notes.doubt(
                f"{name} is read as seconds, which puts the rows {format_time(step)} apart; "
                'set time_unit to what it is, such as "ms" or "s"'
            )
    notes.facts["times"] = f"{name}, {how}"
    first = min(times)
    if not options.time_unit and not column.unit and 30_000 < first < 80_000 and 0 < typical_step(times) < 0.001:
        notes.doubt(
            f'{name} is read as seconds, but looks like dates from a spreadsheet; set time_unit = "days" or "s"'
        )
    elif options.origin is None and first > max(600, max(times) - first):
        notes.doubt(
            f"nothing changes before {format_time(first)}; set origin = {first} to start there, or 0 to confirm"
        )
    return [round(time - options.origin, 9) for time in times] if options.origin else times


def _dated_times(sheet: Sheet, column: int) -> list[float]:
    """Seconds since the earliest row. Whether the day or the month comes first matters only if they differ."""

    days = sheet.column("date")

    def read(row: Row, day_first: bool) -> float:
        match = None if days is None else _DATE.fullmatch(f"{row.cell(days)} {row.cell(column)}")
        match = match or _DATE.fullmatch(row.cell(column)) or _PACKED.fullmatch(row.cell(column))
        try:
            if match is None:
                raise ValueError
            a, b, c = (int(part or 1) for part in match.groups()[:3])
            year, month, day = (a, b, c) if a > 31 else (c, b, a) if day_first else (c, a, b)
            since = datetime(year, month, day, int(match[4]), int(match[5])) - datetime(year=2000, month=1, day=1)
        except ValueError:
            raise sheet.error(row, f"{quote(row.cell(column))} is not a date and time") from None
        zone = 3600 * int(match[7]) + 60 * int(match[7][0] + (match[8] or "0")) if match[7] else 0
        return since.total_seconds() - zone + float(match[6].replace(",", "."))

    readings, failures = [], []
    for day_first in (True, False):
        try:
            moments = [read(row, day_first) for row in sheet.rows]
        except InputError as error:
            failures.append(error)
        else:
            start = min(moments)
            readings.append([round(moment - start, 6) for moment in moments])
    if not readings:
        raise failures[0]
    if readings[0] != readings[-1]:
        raise sheet.notes.error("the dates could be day first or month first; write them as 2020-01-31")
    return readings[0]
