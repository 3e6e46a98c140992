"""A study folder's database. docs/studies.md describes its tables."""

import json
import platform
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.studies.parts import Part
from scenarios.studies.worker import Job, Measurement
from simcore import InputError, OutputError
from simcore.files.output import make_folder

VERSION = 1
DATABASE = "runs.sqlite"

_PACKAGES = ("xorcast", "simpy", "numpy", "scipy", "numba")
_ROW = """
    row INTEGER PRIMARY KEY, point TEXT, label TEXT, sample INTEGER, seed INTEGER,
    scenario TEXT, scheduler TEXT, metrics TEXT
"""
_SCHEMA = f"""
BEGIN;
CREATE TABLE runs (
    scenario TEXT, scheduler TEXT, metrics TEXT, seed INTEGER, point TEXT, label TEXT, sample INTEGER,
    figures TEXT, error TEXT, seconds REAL, versions TEXT, PRIMARY KEY (scenario, scheduler, metrics, seed)
);
CREATE TABLE definitions (fingerprint TEXT PRIMARY KEY, description TEXT, pickled BLOB);
CREATE TABLE results ({_ROW});
PRAGMA user_version = {VERSION};
COMMIT;
"""
_SAME_RUN = "USING (scenario, scheduler, metrics, seed)"
_PAGE = 1000


class Row(NamedTuple):
    """A line of ``results.csv``. The last three fields are fingerprints."""

    row: int
    point: str
    label: str
    sample: int
    seed: int
    scenario: str
    scheduler: str
    metrics: str


class Record(NamedTuple):
    row: Row
    figures: dict[str, Any]
    error: str | None
    seconds: float


def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


@contextmanager
def open_store(folder: Path, *, write: bool) -> Iterator["Store"]:
    """Only one writer at a time gets a folder. The system lifts the lock when that process ends, however it does."""
    path = folder / DATABASE
    if write:
        if (folder / "results.csv").exists() and not path.exists():
            raise InputError(f"{folder}: has a results.csv but no {DATABASE}; use another folder, or move that file")
        make_folder(folder)
    elif not path.is_file():
        raise InputError(f"{folder}: not a study folder; it has no {DATABASE}")
    try:
        with closing(sqlite3.connect(folder / ".lock" if write else ":memory:", timeout=0)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                raise InputError(f"{folder}: another study is running in this folder; wait until it ends") from None
            with closing(sqlite3.connect(path, timeout=60)) as database:
                yield Store(database, path)
    except sqlite3.OperationalError as error:
        raise OutputError(f"{path}: cannot be used: {error}") from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path}: is damaged ({error}); it was left as it is, so use another folder") from None


class Store:
    """``runs`` only grows. The rows of the present command live in a temporary table until it has finished."""

    def __init__(self, database: sqlite3.Connection, path: Path) -> None:
        self._database = database
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found == 0 and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            database.executescript(_SCHEMA)
        elif found != VERSION:
            raise InputError(f"{path}: study format {found} is not one that this xorcast reads; upgrade it")
        database.execute("PRAGMA synchronous = NORMAL")
        database.execute(f"CREATE TEMP TABLE plan ({_ROW})")
        database.execute("CREATE TEMP TABLE parts (fingerprint TEXT PRIMARY KEY, pickled BLOB)")
        self._versions = json.dumps(package_versions())
        self._part = lru_cache(maxsize=32)(self._read_part)

    def define(self, part: Part, description: str | None, *, keep_code: bool) -> str:
        """Make a part known, and return its fingerprint."""
        self._database.execute("INSERT OR IGNORE INTO parts VALUES (?, ?)", part)
        stored = (part.fingerprint, description, part.pickled if keep_code else None)
        self._database.execute("INSERT OR REPLACE INTO definitions VALUES (?, ?, ?)", stored)
        return part.fingerprint

    def plan(self, rows: Iterable[Row]) -> None:
        with self._database:
            for row in rows:
                self._database.execute("INSERT INTO plan VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _count(self, query: str, *arguments: object) -> int:
        return int(self._database.execute(f"SELECT count(*) FROM {query}", arguments).fetchone()[0])

    def count_missing(self) -> int:
        return self._count(f"plan LEFT JOIN runs {_SAME_RUN} WHERE figures IS NULL")

    def count_unused(self) -> int:
        """The stored runs that belong to another scenario, scheduler or seed than any of the plan."""
        return self._count("runs") - self._count(f"(SELECT DISTINCT runs.rowid FROM plan JOIN runs {_SAME_RUN})")

    def count_from_other_versions(self) -> int:
        return self._count(f"plan JOIN runs {_SAME_RUN} WHERE figures IS NOT NULL AND versions != ?", self._versions)

    def missing(self) -> Iterator[Job]:
        """The planned runs that have no figures yet. Those that failed before are tried again."""
        query = f"""SELECT row, plan.label, seed, scenario, scheduler, metrics FROM plan LEFT JOIN runs {_SAME_RUN}
                    WHERE figures IS NULL AND row > ? ORDER BY row LIMIT {_PAGE}"""
        row = 0
        while page := self._database.execute(query, (row,)).fetchall():
            for row, label, seed, scenario, scheduler, metrics in page:
                yield Job(row, label, seed, self._part(scenario), self._part(scheduler), self._part(metrics))

    def _read_part(self, fingerprint: str) -> Part:
        return Part(*self._database.execute("SELECT * FROM parts WHERE fingerprint = ?", (fingerprint,)).fetchone())

    def add(self, measurements: Iterable[Measurement]) -> None:
        with self._database:
            self._database.executemany(
                """INSERT OR REPLACE INTO runs
                   SELECT scenario, scheduler, metrics, seed, point, label, sample, ?, ?, ?, ?
                   FROM plan WHERE row = ?""",
                (
                    (m.figures and json.dumps(m.figures), m.error, m.seconds, self._versions, m.row)
                    for m in measurements
                ),
            )

    def publish(self) -> None:
        """Make the plan the rows of ``results.csv``."""
        with self._database:
            self._database.execute("DELETE FROM results")
            self._database.execute("INSERT INTO results SELECT * FROM plan")

    def records(self, row: int | None = None) -> Iterator[Record]:
        """The published rows in order, or just one."""
        query = f"SELECT results.*, figures, error, seconds FROM results JOIN runs {_SAME_RUN}"
        rows = self._database.execute(
            *((f"{query} ORDER BY row",) if row is None else (f"{query} WHERE row = ?", (row,)))
        )
        for *fields, figures, error, seconds in rows:
            yield Record(Row(*fields), json.loads(figures or "{}"), error, seconds)

    def definition(self, fingerprint: str) -> tuple[str | None, bytes | None]:
        query = "SELECT description, pickled FROM definitions WHERE fingerprint = ?"
        description, pickled = self._database.execute(query, (fingerprint,)).fetchone()
        return description, pickled
