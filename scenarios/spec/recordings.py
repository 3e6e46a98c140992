"""The tables that name a recorded link or a movement file."""

from typing import Annotated, Literal

from channel.motion import Track
from channel.series import Series
from scenarios.fields import File, Index, Table, positive
from scenarios.readers.link_logs import LogOptions, parse_link_log
from scenarios.readers.mobility import parse_mobility
from simcore import InputError, units
from simcore.files.text import read_text


class LinkTrace(Table):
    file: File
    column: str | None = None
    unit: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    window: Annotated[float, positive(units.TIME)] = LogOptions.window
    repeat: bool | None = None

    def read(self, *, snr: bool) -> Series:
        options = LogOptions(self.column, self.unit, self.time_column, self.time_unit, self.window, self.repeat)
        return parse_link_log(read_text(self.file), self.file, options, snr=snr)


class Mobility(Table):
    file: File
    node: Index | None = None
    dimensions: Literal[2, 3] | None = None

    def read(self) -> Track:
        tracks = parse_mobility(read_text(self.file), self.file, self.dimensions)
        if self.node is None and len(tracks) == 1:
            return next(iter(tracks.values()))
        if self.node not in tracks:
            fault = "holds several nodes" if self.node is None else f"has no node {self.node}"
            raise InputError(
                f"{self.file}: {fault}; write mobility = {{ file = ..., node = N }} "
                f"with a node from {min(tracks)} to {max(tracks)}"
            )
        return tracks[self.node]
