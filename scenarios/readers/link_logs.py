"""Measured links: two-column logs, Mahimahi traces, tables with named columns, and sequence-number logs."""

import math
import re
import warnings
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from channel.series import Series
from scenarios.readers.sheet import Heading, Row, Sheet, is_number, named_sheet, plain_sheet
from simcore import InputError, InputWarning
from simcore.errors import quote, suggest
from simcore.units import DECIBELS, NUMBER, RATE, TIME

_MAX_STEPS = 10_000_000
_MAHIMAHI_BITS = 1500 * 8
_MISSING = ("", "-", "--", "n/a", "na", "nan", "null", "none", "#n/a")
_TIME_NAMES = ("time", "timestamp", "t", "seconds", "time_s", "time_ms", "datetime")
_RATE_WORDS = ("rate", "max_rate", "bitrate", "throughput", "bandwidth")
_RATE_UNITS = {word + unit.lower(): unit for word in ("", *_RATE_WORDS) for unit in ("bps", "kbps", "Mbps")}
_RATE_NAMES = (*_RATE_WORDS, *_RATE_UNITS, "dl_bitrate")
_RATE_UNITS |= {"dl_bitrate": "kb/s", "ul_bitrate": "kb/s"}  # The columns of G-NetTrack's logs.
_SNR_NAMES = ("snr", "snr_db", "sinr")
_UNIX_TIME = 1e8
_DATE = re.compile(r"(?:(\d{1,4})[-./](\d\d?)[-./](\d{1,4})[ _T]+)?(\d\d?)[:.](\d\d)[:.](\d\d(?:[.,]\d+)?)Z?", re.ASCII)


@dataclass(frozen=True)
class LogOptions:
    """What settles a file that does not speak for itself."""

    column: str | None = None
    unit: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    window: float = 0.1
    repeat: bool | None = None


@lru_cache(maxsize=64)
def parse_link_log(text: str, path: Path, options: LogOptions, *, snr: bool) -> Series:
    """A rate in bit/s, or an SNR in dB, over time. Of several samples at one time the last counts."""
    time_names = (Heading.of(options.time_column).name,) if options.time_column else _TIME_NAMES
    sheet = named_sheet(text, path, lambda headings: any(heading.matches(*time_names) for heading in headings))
    if sheet is None:
        if options.column or options.time_column:
            raise InputError(f"{path}: found no header with a column {time_names[0]!r}; set time_column")
        sheet = plain_sheet(text, path)
        numbers = sum(map(is_number, sheet.rows[0].cells))
        if numbers == 1 and not snr:
            return _mahimahi(sheet, options)
        if numbers != 2:
            raise sheet.error(
                sheet.rows[0], "expected a time and a value; with more columns, add a header and set column"
            )
        time, value = 0, 1
    else:
        time, value = sheet.column(*time_names) or 0, _value_column(sheet, options, snr)
        sheet.settle_decimal_mark((time, value))
    unit = options.unit or (_snr_unit(sheet, value) if snr else _rate_unit(sheet, value))
    samples: dict[float, float] = {}
    latest = -math.inf
    for row, moment in zip(sheet.rows, _times(sheet, time, options), strict=True):
        if moment < latest:
            raise sheet.error(row, "time runs backwards; sort the rows by time")
        latest = moment
        if row.cell(value).lower() not in _MISSING:
            samples[moment] = sheet.number(row, value, DECIBELS if snr else RATE, unit)
    if not samples:
        raise InputError(f"{path}: there are no measurements in it")
    times = tuple(samples)
    period = 2 * times[-1] - times[-2] if options.repeat and len(times) > 1 else None
    return Series(times, tuple(samples.values()), period)


def _value_column(sheet: Sheet, options: LogOptions, snr: bool) -> int:
    names = [heading.name for heading in sheet.headings]
    if options.column:
        column = sheet.column(Heading.of(options.column).name)
        if column is None:
            raise InputError(f"{sheet.path}: there is no column {options.column!r}; {suggest(options.column, names)}")
        return column
    found = [i for i, heading in enumerate(sheet.headings) if heading.matches(*(_SNR_NAMES if snr else _RATE_NAMES))]
    if len(found) != 1:
        what = "SNR" if snr else "rate"
        raise InputError(f"{sheet.path}: set column to the one with the {what}; {suggest('', names)}")
    return found[0]


def _snr_unit(sheet: Sheet, column: int) -> str:
    unit = sheet.headings[column].unit if sheet.headings else ""
    return "" if unit.lower() == "db" else unit


def _rate_unit(sheet: Sheet, column: int) -> str:
    if sheet.headings:
        heading = sheet.headings[column]
        unit = heading.unit or "".join(unit for name, unit in _RATE_UNITS.items() if heading.matches(name))
        if unit.endswith("bps") and not heading.unit:
            unit = heading.spelling[-len(unit) :]
        if not unit and any(is_number(row.cell(column)) for row in sheet.rows):
            raise InputError(f'{sheet.path}: column {heading.name!r} names no unit; set unit, such as "kb/s"')
        return unit
    if any(is_number(row.cell(column)) and sheet.number(row, column, NUMBER) > 10_000 for row in sheet.rows):
        raise InputError(f'{sheet.path}: the rates are too large to be Mb/s; set unit, such as "kb/s" or "b/s"')
    message = f"{sheet.path}: read as seconds and Mb/s, as is usual for two columns; set unit to confirm or change that"
    warnings.warn(message, InputWarning, stacklevel=2)
    return "Mb/s"


def _times(sheet: Sheet, column: int, options: LogOptions) -> list[float]:
    if sheet.rows and _DATE.fullmatch(sheet.rows[0].cell(column)):
        return _dated_times(sheet, column)
    heading = sheet.headings[column] if sheet.headings else Heading("")
    unit = options.time_unit or heading.unit.lower() or ("ms" if heading.matches("time_ms") else "s")
    times = [sheet.number(row, column, TIME, unit) for row in sheet.rows]
    if times and times[0] > 1000 * _UNIX_TIME:
        raise sheet.error(sheet.rows[0], 'the times are too large to be seconds; set time_unit, such as "ms"')
    return [time - times[0] for time in times] if times and times[0] > _UNIX_TIME else times


def _dated_times(sheet: Sheet, column: int) -> list[float]:
    """Seconds since the first row. Whether the day or the month comes first matters only if they differ."""

    def read(row: Row, day_first: bool) -> float:
        match = _DATE.fullmatch(row.cell(column))
        try:
            if match is None:
                raise ValueError
            a, b, c = (int(part or 1) for part in match.groups()[:3])
            year, month, day = (a, b, c) if a > 31 else (c, b, a) if day_first else (c, a, b)
            since = datetime(year, month, day, int(match[4]), int(match[5])) - datetime(year=2000, month=1, day=1)
        except ValueError:
            raise sheet.error(row, f"{quote(row.cell(column))} is not a date and time") from None
        return since.total_seconds() + float(match[6].replace(",", "."))

    readings, failures = [], []
    for day_first in (True, False):
        try:
            start = read(sheet.rows[0], day_first)
            readings.append([round(read(row, day_first) - start, 6) for row in sheet.rows])
        except InputError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    if readings[0] != readings[-1]:
        raise InputError(f"{sheet.path}: the dates could be day first or month first; write them as 2020-01-31")
    return readings[0]


def _mahimahi(sheet: Sheet, options: LogOptions) -> Series:
    """Each line is a chance to deliver 1,500 bytes. The rate is their mean over a window, and the trace repeats."""
    stamps = _ascending_integers(sheet, "a Mahimahi trace holds one time in whole milliseconds a line, in order")
    window, length = options.window * 1000, max(stamps[-1], 1)
    windows = max(1, round(min(length / window, 2 * _MAX_STEPS)))
    if windows > _MAX_STEPS:
        raise InputError(f"{sheet.path}: more than {_MAX_STEPS:,} windows; set a longer window")
    chances = [0] * windows
    for stamp in stamps:  # A chance at time t ends the millisecond before it.
        chances[min(int(max(stamp - 1, 0) / window), windows - 1)] += 1
    spans = [window] * (windows - 1) + [length - window * (windows - 1)]
    rates = tuple(count * _MAHIMAHI_BITS * 1000 / span for count, span in zip(chances, spans, strict=True))
    times = tuple(step * window / 1000 for step in range(windows))
    return Series(times, rates, None if options.repeat is False else length / 1000)


def _ascending_integers(sheet: Sheet, rule: str) -> list[int]:
    numbers: list[int] = []
    for row in sheet.rows:
        cell = row.cells[0]
        number = int(cell) if cell.isdecimal() and len(cell) < 19 else sheet.number(row, 0, NUMBER)
        if number != int(number) or (numbers and number < numbers[-1]):
            raise sheet.error(row, f"{quote(cell)} does not fit: {rule}")
        numbers.append(int(number))
    return numbers


def parse_loss_log(text: str, path: Path, first: int | None, last: int | None) -> list[int]:
    """Which frames were lost, from a log that starts each line with the number of a frame that came."""
    sheet = plain_sheet(text, path)
    numbers = _ascending_integers(sheet, "each line starts with a received frame's sequence number, in order")
    span = range(numbers[0] if first is None else first, (numbers[-1] if last is None else last) + 1)
    if not 0 < span.stop - span.start <= _MAX_STEPS:
        raise InputError(
            f"{path}: the sequence numbers must span from 1 to {_MAX_STEPS:,} frames; check first and last"
        )
    received = set(numbers)
    return [int(number not in received) for number in span]
