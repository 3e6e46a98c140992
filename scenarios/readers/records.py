"""Files that name each value, as tables: JSON, XML, ``key=value`` text, and iperf's reports."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from xml.parsers import expat

from scenarios.readers.document import parse_document
from scenarios.readers.reading import Notes
from scenarios.readers.sheet import Heading, Row, Sheet, is_comment
from simcore.errors import quote

Record = tuple[int, dict[str, str]]
"""A place in the file, and the values there by name."""

_MAX_COLUMNS = 200
_SAMPLE = 50_000
_PAIR = re.compile(r"(?<![\w.])([A-Za-z]\w*)(?:= *|:)([^\s|,;=]+(?: bytes)?)(?=[\s|,;]|$)")
_ENTRY = re.compile(r"""(?:(?:\w+\.)?(frame|packet|stream|format)(\.\d+)?\.)?([\w.:]+) *= *"?([^"=|]*)"?""")
_IPERF = re.compile(
    r"\[ *(?P<id>\d+|SUM)\](?P<way>\[[\w-]+\])? +(?P<start>[\d.]+) *- *(?P<end>[\d.]+) +sec +[\d.]+ \w*Bytes +"
    r"(?P<rate>[\d.]+ \w+/sec)(?!.*omitted)"
)
_IPERF_CSV = re.compile(
    r"^[-+:.\d]{14,},(?:[^,]*,){4}(?P<id>-?\d+)(?P<way>),(?P<start>[\d.]+)-(?P<end>[\d.]+),\d+,(?P<rate>\d+)",
    re.MULTILINE,
)
_XML_ROWS = {"fcd-export": ("timestep", "vehicle", "person", "container"), "ffprobe": ("frame", "packet")}


def record_sheet(text: str, notes: Notes, is_header: Callable[[list[Heading]], bool]) -> Sheet | None:
    """The table of such a file, or None for any other. ``is_header`` tells the lines that matter in a log."""
    sample = text[:_SAMPLE].lstrip()
    lines = [line.strip() for line in sample.split("\n")[:500] if line.strip() and not is_comment(line)]
    if re.match(r"<[?!A-Za-z]\S*[\s>]", sample) and re.search(r"<\?xml|</|/>", sample):
        return _xml(text, notes)
    if re.match(r'\{\s*["}]|\[\s*[\[{]', sample):
        return _sheet(notes, "JSON", _json(text, notes), "entry")
    for pattern in (_IPERF, _IPERF_CSV):
        if pattern.search(sample):
            return _sheet(notes, "iperf's report", _iperf(text, pattern))
    if (
        "[FRAME]" in lines
        or "[PACKET]" in lines
        or 2 * sum(bool(_ENTRY.fullmatch(line)) for line in lines) > len(lines)
    ):
        return _sheet(notes, "a key=value on each line", _entries(text, notes))

    def fits(line: str) -> bool:
        pairs = _PAIR.findall(line[:10_000])
        return bool(pairs) and is_header([Heading.of(key) for key, _ in pairs]) and not is_comment(line)

    fitting = [fits(line) for line in lines]
    if sum(fitting) <= sum(line[0].isdigit() and not fit for line, fit in zip(lines, fitting, strict=True)):
        return None
    return _sheet(notes, "lines of key=value", _pair_lines(text, is_header))


def _sheet(notes: Notes, layout: str, records: Iterable[Record], row_name: str = "line") -> Sheet:
    records = list(records)
    if any("pkt_size" in values for _, values in records):  # ffprobe may list packets between its frames.
        records = [(place, values) for place, values in records if "codec_type" not in values]
    keys = list(dict.fromkeys(key for _, values in records for key in values))
    if len(keys) > _MAX_COLUMNS:
        raise notes.error(f"is {layout} with more than {_MAX_COLUMNS} different keys; export what you need as CSV")
    rows = [Row(place, [values.get(key, "").strip() for key in keys]) for place, values in records]
    return Sheet(notes, ",", list(map(Heading.of, keys)), rows, layout, row_name=row_name)


def _pair_lines(text: str, is_header: Callable[[list[Heading]], bool]) -> Iterator[Record]:
    verdicts: dict[tuple[str, ...], bool] = {}
    for number, line in enumerate(text.split("\n"), 1):
        values = dict(reversed(_PAIR.findall(line[:10_000])))
        keys = tuple(reversed(values))
        if keys not in verdicts:
            verdicts[keys] = is_header(list(map(Heading.of, keys)))
        if (
            verdicts[keys]
            and not is_comment(line)
            and not line.startswith(("stream|", "format|", "stream,", "format,"))
        ):
            yield number, {key: values[key] for key in keys}


def _entries(text: str, notes: Notes) -> list[Record]:
    """ffprobe's default, flat and ini forms. Where nothing marks a record, its first key starts the next."""
    kinds: dict[str, list[Record]] = {}
    section, place, nested = "", None, False
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("["):
            name = re.sub(r"^\w+\.|\.\d+$", "", line.strip("[]").lower())
            nested = "." in name or name == "side_data"
            if not nested and not name.startswith("/"):
                section, place = name, None
        elif not line or nested or is_comment(line):
            continue
        elif match := _ENTRY.fullmatch(line):
            records = kinds.setdefault(match[1] or section, [])
            if place != (match[1], match[2]) or match[3] == next(iter(records[-1][1])):
                records.append((number, {}))
            place = match[1], match[2]
            records[-1][1].setdefault(match[3], match[4])
        elif "=" not in line:
            raise notes.error(f"line {number}: {quote(line)} has no key; if it is from ffprobe, run that with -of csv")
    return kinds.get("frame") or kinds.get("packet") or kinds.get("", [])


def _json(text: str, notes: Notes) -> Iterator[Record]:
    if re.match(r"\s*\{[^\n]*\}\s*\n\s*\{", text):  # An object on each line.
        text = "[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]"
    data = parse_document(f'{{"rows":{text}}}' if text.lstrip().startswith("[") else text, notes.path, is_json=True)
    lists = {key: it for key, it in data.items() if isinstance(it, list) and it and all(type(e) is dict for e in it)}
    known = [lists[key] for key in ("frames", "packets", "intervals") if key in lists]
    if not known and len(lists) != 1:
        raise notes.error("is JSON, but not one list of objects as from ffprobe or iperf3; export the values as CSV")
    for number, entry in enumerate((known or list(lists.values()))[0], 1):
        yield number, _flatten(entry)


def _flatten(entry: dict[str, Any]) -> dict[str, str]:
    values: dict[str, str] = {}
    for key, value in entry.items():
        if isinstance(value, dict):
            values = values | {inner: text for inner, text in _flatten(value).items() if inner not in values}
        elif isinstance(value, float) and re.fullmatch(r"-?\d+\.\d{3}", repr(value)):
            values[key] = f"{value}0"  # No one can take this for thousands.
        elif not isinstance(value, list):
            values[key] = value if isinstance(value, str) else str(value).lower()
    return values


def _xml(text: str, notes: Notes) -> Sheet:
    parser = expat.ParserCreate("utf-8")
    records: list[Record] = []
    root, time = "", ""

    def refuse_declarations(*_: object) -> None:
        raise notes.error("is XML or HTML with a DOCTYPE, which is not read; export the values as CSV")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal root, time
        root = root or tag.rpartition(":")[2]
        if root == "gpx":
            raise notes.error("is a GPX track, in degrees; project it to metres, and save rows of time, x, y")
        if root not in _XML_ROWS:
            raise notes.error(
                f"is XML of the kind {quote(root)}, not SUMO's FCD or ffprobe's; export the values as CSV"
            )
        if tag == "timestep":
            time, attributes = attributes.get("time", ""), {}
        if tag in _XML_ROWS[root]:
            records.append((parser.CurrentLineNumber, {"timestep_time": time, **attributes} if time else attributes))

    parser.StartDoctypeDeclHandler = refuse_declarations  # Without one, there are no entities to expand or fetch.
    parser.StartElementHandler = start
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise notes.error(f"not valid XML: {error}") from None
    return _sheet(notes, "ffprobe's XML" if root == "ffprobe" else "SUMO's FCD", records)


def _iperf(text: str, pattern: re.Pattern[str]) -> list[Record]:
    """The intervals without the totals, and of parallel streams only their sum."""
    records: list[Record] = []
    latest: dict[str, tuple[float, float]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        match = pattern.search(line)
        if not match or not all(re.fullmatch(r"\d+(\.\d+)?", match[key]) for key in ("start", "end")):
            continue
        stream = ("SUM" if match["id"] == "-1" else match["id"]) + (match["way"] or "")
        start, end = float(match["start"]), float(match["end"])
        before = latest.get(stream)
        if before and start <= before[0] and end >= before[0] + (before[1] - before[0]) / 2:
            continue
        latest[stream] = start, end
        rate = re.sub(r"([KMG])Bytes", r"\1iB", match["rate"]) if " " in match["rate"] else f"{match['rate']} b/s"
        records.append((number, {"id": stream, "start (s)": match["start"], "end (s)": match["end"], "rate": rate}))
    return [record for record in records if record[1]["id"].startswith("SUM")] or records
