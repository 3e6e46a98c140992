"""Which frames were lost, from a log of those that came."""

import re
from dataclasses import dataclass
from itertools import pairwise

from scenarios.readers.link_columns import MAX_STEPS
from scenarios.readers.reading import Notes
from scenarios.readers.sheet import Heading, Sheet, is_comment
from scenarios.readers.table import Selection, ask_for_columns, ask_to_pick, identifying_columns, name_as, open_table
from scenarios.readers.times import TIME_NAMES
from simcore.errors import quote
from simcore.units import NUMBER, TIME

_NUMBER_NAMES = ("seq", "sequence", "sequence_number", "seq_no", "seq_num", "seq_nr", "icmp_seq", "icmp_req")
_FLAG_NAMES = ("lost", "received")
_ADVICE = '"seq" for the numbers of the frames that came, "lost" or "received" for a 0 or 1 for each frame'
_PING = re.compile(r"^PING |icmp_[sr]eq[= ]|bytes from .*seq=", re.MULTILINE)
_PING_WRAP = 2**16


@dataclass(frozen=True, kw_only=True)
class LossOptions(Selection):
    first: int | None = None
    last: int | None = None


def parse_loss_log(text: str, notes: Notes, options: LossOptions) -> tuple[int, ...]:
    """For each frame from the first to the last, 1 if it was lost."""
    lines = [line for line in text.split("\n") if line.strip() and not is_comment(line)]
    sent: list[int] = []
    if _PING.search(text):
        came, sent = _ping(text, notes, options)
    elif re.search(r"^Reply from .*TTL=", text, re.MULTILINE):
        raise notes.error(
            'is from ping on Windows, which numbers no replies; write a column "lost" with 0 or 1 for each'
        )
    elif not lines or (len(lines) == 1 and _is_header(list(map(Heading.of, re.split(r"[\s,;|]+", lines[0]))))):
        came, notes.facts["layout"] = [], "an empty log"
    else:
        came, sent = _table(open_table(text, notes, options, _is_header, _name_columns), options)
    known = came + sent
    if not known and (options.first is None or options.last is None):
        raise notes.error(
            "lists no frame that came; if all were lost, set first and last to the numbers that were sent"
        )
    first = min(known) if options.first is None else options.first
    last = max(known) if options.last is None else options.last
    if not 0 <= last - first < MAX_STEPS:
        raise notes.error(f"the sequence numbers must span from 1 to {MAX_STEPS:,} frames; check first and last")
    received = set(came)
    if received and not any(first <= number <= last for number in received):
        notes.doubt(f"all frames count as lost, as its numbers ({min(came)} to {max(came)}) lie outside first and last")
    notes.facts["numbers"] = f"{first} to {last}"
    return tuple(int(number not in received) for number in range(first, last + 1))


def _is_header(headings: list[Heading]) -> bool:
    return any(heading.matches(*_NUMBER_NAMES, *_FLAG_NAMES) for heading in headings) and not any(
        heading.name[:1].isdigit() for heading in headings
    )


def _name_columns(sheet: Sheet) -> None:
    if _is_header(sheet.headings):
        return
    if sheet.headings and sheet.headings[0].unit_as(TIME_NAMES, TIME) is not None:
        sheet.notes.doubt(f"{sheet.name(0)} is read as sequence numbers; {ask_for_columns(sheet, _ADVICE)}")
    name_as(sheet, "a sequence number at the start of each line", ["seq", *(h.spelling for h in sheet.headings[1:])])


def _table(sheet: Sheet, options: LossOptions) -> tuple[list[int], list[int]]:
    """The numbers of the frames that came, and of those that are known to have been sent."""
    column, flag = sheet.column(*_NUMBER_NAMES), sheet.column(*_FLAG_NAMES)
    if column is None and flag is None:
        raise sheet.notes.error(f"has no column of sequence numbers; {ask_for_columns(sheet, _ADVICE)}")
    numbers = list(range(len(sheet.rows))) if column is None else _sequence_numbers(sheet, column, options)
    for other in identifying_columns(sheet):
        if column is None or len(set(numbers)) < len(numbers):
            raise sheet.notes.error(ask_to_pick(sheet, other))
    marks = {"0": False, "1": True, "false": False, "true": True}
    if flag is None or (column is not None and not any(cell.lower() in marks for cell in sheet.cells(flag))):
        return numbers, []
    for row in sheet.rows:
        if row.cell(flag).lower() not in marks:
            raise sheet.error(row, f"{sheet.name(flag)}: must be 0 or 1, not {quote(row.cell(flag))}")
    good = sheet.headings[flag].matches("received")
    return [n for n, cell in zip(numbers, sheet.cells(flag), strict=True) if marks[cell.lower()] == good], numbers


def _sequence_numbers(sheet: Sheet, column: int, options: LossOptions) -> list[int]:
    values = sheet.numbers(column, NUMBER)
    advice = ask_for_columns(sheet, _ADVICE) if sheet.rows else ""
    for row, before, value in zip(sheet.rows, [0.0, *values], values, strict=False):
        # Frames may overtake one another, but only a named column is trusted that far.
        if not value.is_integer() or value < before - (0 if sheet.guessed else 10):
            if several := identifying_columns(sheet):
                raise sheet.notes.error(ask_to_pick(sheet, several[0]))
            fault = f"{quote(row.cell(column))} is not the next sequence number of a frame that came"
            raise sheet.error(
                row, f"{fault}; {advice if sheet.guessed else 'if the count starts again, split the log'}"
            )
    numbers = list(map(int, values))
    distinct = sorted(set(numbers))
    if len(distinct) <= len(numbers) * 2 / 3 and not identifying_columns(sheet):
        remedy = advice if sheet.guessed else "if it holds several receivers, pick one with where"
        sheet.notes.doubt(f"column {column + 1} is read as sequence numbers, but many repeat; {remedy}")
    elif sheet.guessed and len(distinct) > 2 and options.last is None and all(b - a > 1 for a, b in pairwise(distinct)):
        sheet.notes.doubt(f"column 1 is read as sequence numbers, but no two follow each other; {advice}")
    elif sheet.guessed and distinct[0] > 1e9:
        sheet.notes.doubt(f"column 1 is read as sequence numbers, but looks like Unix time; {advice}")
    elif sheet.guessed and len(numbers) > 2 and len(distinct) == distinct[-1] - distinct[0] + 1:
        for other in range(1, len(sheet.rows[0].cells)):
            if rival := _rival(sheet.cells(other)):
                sheet.notes.doubt(
                    f"column 1 skips no number, so nothing is lost, but column {other + 1} {rival}; {advice}"
                )
    return numbers


def _rival(cells: list[str]) -> str:
    """Why a column might be the one that tells of losses; empty if it is not."""
    if set(cells) == {"0", "1"}:
        return "holds flags"
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return ""
    steps = [int(b) - int(a) for a, b in pairwise(cells)]
    return "counts up with gaps" if min(steps) == 1 < max(steps) else ""


def _ping(text: str, notes: Notes, options: LossOptions) -> tuple[list[int], list[int]]:
    if options.columns or options.where:
        raise notes.error("is the output of ping, which is read without columns and where; leave them out")
    if len(re.findall(r"^PING ", text, re.MULTILINE)) > 1:
        raise notes.error("holds several runs of ping; split it")
    notes.facts["layout"] = "the output of ping"
    came, sent, latest = [], [], 0
    for line in text.split("\n"):
        if match := re.search(r"(?:seq|icmp_req)[= ] *(\d{1,9})", line, re.IGNORECASE):
            latest = int(match[1]) + _PING_WRAP * max(round((latest - int(match[1])) / _PING_WRAP), 0)
            sent.append(latest)
            if re.search(r"ttl=|hlim=|time[=<]", line, re.IGNORECASE):
                came.append(latest)
    # Linux counts from 1, and BSD and BusyBox from 0. Each words its first and last lines in its own way.
    from_zero = 0 in sent or re.search(r"packets received|^PING .*\): \d+ data bytes", text, re.MULTILINE)
    if total := re.search(r"(\d{1,9}) packets transmitted", text):
        sent += [0, int(total[1]) - 1] if from_zero else [1, int(total[1])]
    elif re.search(r"^PING ", text, re.MULTILINE) and sent:
        sent.append(0 if from_zero else 1)
    return came, sent
