"""Video frame traces: ffprobe, EvalVid, TU Berlin, ASU, and any table with named columns."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.readers.document import parse_document
from scenarios.readers.sheet import Heading, Row, Sheet, is_number, named_sheet, plain_sheet
from simcore import InputError, InputWarning
from simcore.errors import quote
from simcore.units import SIZE, TIME, Dimension

_TYPES = {"I": "I", "IDR": "I", "H": "I", "P": "P", "B": "B"}
_FLAGS = re.compile(r"[K_][D_][C_]?")
_SIGNED_TIME = Dimension(TIME.name, TIME.example, TIME.units, signed=True)
_TIME_NAMES = ("time", "pts_time", "timestamp", "time_s", "time_ms")
_SIZE_NAMES = ("size", "pkt_size", "frame_size", "bytes", "bits", "size_bytes", "size_bits", "length")
_TYPE_NAMES = ("type", "pict_type", "picture_type", "frame_type", "flags")
_IMPLIED_UNITS = {"pts_time": "s", "time_s": "s", "time_ms": "ms", "pkt_size": "B"} | {
    prefix + unit: unit for prefix in ("", "size_") for unit in ("bits", "bytes")
}


class VideoFrame(NamedTuple):
    time: float
    """Display time in seconds, from the first frame on."""
    bits: float
    type: str
    """I, P or B; empty where the file does not say."""


@dataclass(frozen=True)
class VideoOptions:
    """What settles a file that does not speak for itself."""

    layout: str | None = None
    size_unit: str | None = None
    time_unit: str | None = None
    frame_rate: float | None = None
    gop: str | None = None


class _Layout(NamedTuple):
    """The columns of time, size and type, and the units of the first two."""

    time: int | None
    size: int
    type: int | None
    time_unit: str = ""
    size_unit: str = ""


# In a shape, n is a number, T a frame type and F ffprobe's packet flags. Text columns may follow.
LAYOUTS = {
    "ffprobe-frames": ("nnT", _Layout(0, 1, 2, "s", "B")),
    "ffprobe-packets": ("nnnF", _Layout(0, 2, 3, "s", "B")),
    "evalvid": ("nTnnn", _Layout(4, 2, 1, "s", "B")),
    "tu-berlin": ("nTnn", _Layout(2, 3, 1, "ms", "B")),
    "asu": ("nnTn+", _Layout(1, 3, 2, "ms", "b")),
    "sizes": ("nn?", _Layout(None, 0, None)),
}


@lru_cache(maxsize=8)
def parse_video(text: str, path: Path, options: VideoOptions) -> tuple[VideoFrame, ...]:
    """The frames in display order, whichever order the file has."""
    sheet, layout = _ffprobe_json(text, path) if text.lstrip().startswith("{") else _table(text, path, options)
    size_unit, time_unit = options.size_unit or layout.size_unit, options.time_unit or layout.time_unit
    missing = [] if size_unit else ['whether sizes are bits or bytes (set size_unit = "bits" or "bytes")']
    if not options.frame_rate and layout.time is None:
        missing.append("when each frame is due (set frame_rate)")
    elif not options.frame_rate and not time_unit:
        missing.append('the unit of its times (set time_unit = "s" or "ms")')
    if missing:
        raise InputError(f"{path}: the file does not say {', nor '.join(missing)}")
    if not sheet.rows:
        raise InputError(f"{path}: there are no video frames in it")
    if layout.type is None and not options.gop:
        message = f"{path}: has no column type, so no frame depends on another; set gop to confirm or change that"
        warnings.warn(message, InputWarning, stacklevel=2)
    frames: list[VideoFrame] = []
    latest = -float("inf")
    for index, row in enumerate(sheet.rows):
        time = index if layout.time is None else sheet.number(row, layout.time, _SIGNED_TIME, time_unit)
        kind = "" if layout.type is None else _frame_type(sheet, row, row.cell(layout.type), reordered=time < latest)
        frames.append(VideoFrame(time, sheet.number(row, layout.size, SIZE, size_unit), kind))
        latest = max(latest, time)
    frames.sort(key=lambda frame: frame.time)
    return tuple(
        VideoFrame(
            index / options.frame_rate if options.frame_rate else frame.time - frames[0].time,
            frame.bits,
            options.gop[index % len(options.gop)] if options.gop else frame.type,
        )
        for index, frame in enumerate(frames)
    )


def _frame_type(sheet: Sheet, row: Row, cell: str, *, reordered: bool) -> str:
    if _FLAGS.fullmatch(cell.upper()):  # Packets are in decode order, and only B frames come after later ones.
        return "I" if cell.upper().startswith("K") else "B" if reordered else "P"
    if cell.upper() not in _TYPES:
        raise sheet.error(row, f"{quote(cell)} is not a frame type ({', '.join(_TYPES)})")
    return _TYPES[cell.upper()]


def _is_header(headings: list[Heading]) -> bool:
    return any(h.matches(*_SIZE_NAMES) for h in headings) and any(
        h.matches(*_TIME_NAMES, *_TYPE_NAMES) for h in headings
    )


def _table(text: str, path: Path, options: VideoOptions) -> tuple[Sheet, _Layout]:
    sheet = None if options.layout else named_sheet(text, path, _is_header)
    if sheet is not None:
        time, size, kind = (sheet.column(*names) for names in (_TIME_NAMES, _SIZE_NAMES, _TYPE_NAMES))
        assert size is not None
        sheet.settle_decimal_mark({size, time or 0})
        time_unit, size_unit = ("" if column is None else _unit(sheet.headings[column]) for column in (time, size))
        if kind is not None and sheet.headings[kind].matches("flags"):  # ffprobe's name for a packet's bytes
            size_unit = size_unit or "B"
        return sheet, _Layout(time, size, kind, time_unit, size_unit)
    sections = ("frame", "packet")
    sheet = plain_sheet(text, path, lambda cell: is_number(cell) or cell in sections)
    sheet.rows = [
        Row(row.line, row.cells[row.cells[0] in sections :]) for row in sheet.rows if row.cells[0] != "side_data"
    ]
    usual = Counter(len(row.cells) for row in sheet.rows).most_common(1)[0][0]
    for row in sheet.rows:
        if len(row.cells) < usual:  # Without a header, the cells after a gap would slip into other columns.
            raise sheet.error(row, f"has {len(row.cells)} values, where most rows have {usual}")
    return sheet, LAYOUTS[options.layout or _recognise(sheet)][1]


def _unit(heading: Heading) -> str:
    implied = [unit for name, unit in _IMPLIED_UNITS.items() if heading.matches(name)]
    unit = heading.unit or "".join(implied)
    return unit.lower() if unit.lower() in ("bit", "bits", "byte", "bytes", "s", "ms") else unit


def _recognise(sheet: Sheet) -> str:
    first = sheet.rows[0]
    shape = "".join(
        "n" if is_number(cell) else "T" if cell.upper() in _TYPES else "F" if _FLAGS.fullmatch(cell.upper()) else "x"
        for cell in first.cells
    )
    for name, (pattern, layout) in LAYOUTS.items():
        if re.fullmatch(pattern + "x*", shape) and _is_plausible(sheet, name, layout):
            return name
    raise sheet.error(
        first,
        f"not a layout that is recognised; set layout to one of {', '.join(LAYOUTS)}, "
        "or add a header such as: time (s), size (bytes), type",
    )


def _is_plausible(sheet: Sheet, name: str, layout: _Layout) -> bool:
    """Tell a layout from others of the same shape: sizes are whole, and the first frame has one."""
    sizes = [sheet.number(row, layout.size, SIZE) for row in sheet.rows[:50]]
    if name == "evalvid":
        return sizes[0] > 0 and all(
            sheet.number(row, 3, SIZE) <= size + 1 for row, size in zip(sheet.rows, sizes, strict=False)
        )
    return sizes[0] > 0 and all(size.is_integer() for size in sizes)


def _ffprobe_json(text: str, path: Path) -> tuple[Sheet, _Layout]:
    data = parse_document(text, path, is_json=True)
    entries: Any = data.get("frames") or data.get("packets")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f'{path}: expected ffprobe\'s JSON, with a list of "frames" or "packets"')
    fields: Sequence[Sequence[str]] = (
        ("pts_time", "best_effort_timestamp_time", "pkt_pts_time"),
        ("pkt_size", "size"),
        ("pict_type", "flags"),
    )
    video = {
        number: entry
        for number, entry in enumerate(entries, 1)
        if entry.get("media_type", entry.get("codec_type")) not in ("audio", "subtitle", "data", "attachment")
    }
    if len({str(entry.get("stream_index")) for entry in video.values()}) > 1:
        raise InputError(f"{path}: holds several streams; run ffprobe with -select_streams v:0")
    rows = [
        Row(number, [next((str(entry[key]).strip() for key in keys if key in entry), "") for keys in fields])
        for number, entry in video.items()
    ]
    sheet = Sheet(path, ",", [Heading(keys[0]) for keys in fields], rows, row_name="entry")
    sheet.settle_decimal_mark((0, 1))
    return sheet, _Layout(0, 1, 2, "s", "B")
