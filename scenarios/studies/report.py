"""The files that a finished study leaves in its folder."""

import itertools
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.studies.estimates import Estimate
from scenarios.studies.store import VERSION, Record, Store, open_store, package_versions
from scenarios.studies.study import Study, as_cell, labelled
from simcore import Result
from simcore.analysis.results import FIGURES
from simcore.files.output import write_csv, write_text

RESERVED_COLUMNS = ("scheduler", "baseline", "sample", "samples", "seed", "error", "row", *FIGURES)

_PAIRED = ("benefit", "miss_ratio", "planned_benefit", "decodable_ratio")
_AVERAGED = (*_PAIRED, "frame_count", "airtime", "coding_gain", "delay_p50", "delay_p95", "delay_p99")
_ERRORS_SHOWN = 5


@dataclass(frozen=True)
class StudyResult:
    """A finished study. ``summary`` and ``differences`` hold the rows of the CSV files of those names."""

    folder: Path
    runs: int
    new_runs: int
    failed: int
    errors: dict[int, str]
    """The first few failures, by row."""
    cut: int
    """How many runs had a search that ran out of budget."""
    summary: list[dict[str, Any]] = field(repr=False)
    differences: list[dict[str, Any]] = field(repr=False)
    _keys: tuple[str, ...] = field(repr=False)

    def rows(self) -> Iterator[dict[str, Any]]:
        """The rows of ``results.csv``, with numbers as numbers; ``pandas.DataFrame`` takes them as they are."""
        with open_store(self.folder, write=False) as store:
            yield from (_result_row(self._keys, record) for record in store.records())

    def rerun(self, row: int) -> Result:
        """Run one row again, with a full trace."""
        from scenarios.studies.rerun import run_row

        return run_row(self.folder, row, None)


def _result_row(keys: Sequence[str], record: Record) -> dict[str, Any]:
    row = record.row
    names = {"scheduler": row.label, "sample": row.sample, "seed": row.seed}
    return (
        dict(zip(keys, json.loads(row.point), strict=True))
        | names
        | record.figures
        | {"error": record.error, "row": row.row}
    )


def write_report(study: Study, store: Store, folder: Path, new_runs: int) -> StudyResult:
    from scenarios.studies.plots import plot_metric
    from simcore.analysis.plotting import save_figure

    keys, labels = tuple(study.vary), list(labelled(study))
    columns = [*keys, "scheduler", "sample", "seed", *FIGURES, *study.metrics, "error", "row"]
    rows = (_result_row(keys, record) for record in store.records())
    write_csv(folder / "results.csv", columns, ([row.get(column) for column in columns] for row in rows))
    write_csv(folder / "timings.csv", ["row", "seconds"], ((r.row.row, f"{r.seconds:.6f}") for r in store.records()))
    tally = _Tally(keys, labels, tuple(study.metrics))
    for point, records in itertools.groupby(store.records(), key=lambda record: record.row.point):
        tally.add_point(point, records)
    for name, table in (("summary", tally.summary), ("differences", tally.differences)):
        header = list(table[0]) if table else [*keys, "scheduler", "baseline", "samples"]
        write_csv(folder / f"{name}.csv", header, (list(row.values()) for row in table))
    for metric in ("benefit", "miss_ratio", *filter(str.isidentifier, study.metrics)):
        save_figure(plot_metric(tally.summary, keys, metric), folder / f"{metric}.png")
    manifest = {
        "format": "xorcast-study",
        "version": VERSION,
        "packages": package_versions(),
        "seed": study.seed,
        "samples": study.samples,
        "schedulers": labels,
        "vary": {key: [as_cell(value) for value in values] for key, values in study.vary.items()},
    }
    write_text(folder / "manifest.json", json.dumps(manifest, indent=2, ensure_ascii=False) + "\n")
    return StudyResult(
        folder, tally.runs, new_runs, tally.failed, tally.errors, tally.cut, tally.summary, tally.differences, keys
    )


class _Tally:
    """Means for each scheduler, and for the difference between each two on the same draws."""

    def __init__(self, keys: Sequence[str], labels: Sequence[str], metrics: Sequence[str]) -> None:
        self.summary: list[dict[str, Any]] = []
        self.differences: list[dict[str, Any]] = []
        self.errors: dict[int, str] = {}
        self.runs = self.failed = self.cut = 0
        self._keys = keys
        self._labels = labels
        self._averaged = (*_AVERAGED, *metrics)
        self._paired = (*_PAIRED, *metrics)

    def add_point(self, point: str, records: Iterator[Record]) -> None:
        estimates: dict[tuple[str, ...], Estimate] = defaultdict(Estimate)
        pairs = list(itertools.combinations(self._labels, 2))
        for _, sample in itertools.groupby(records, key=lambda record: record.row.sample):
            figures = {record.row.label: self._count(record) for record in sample}
            for label, metric in itertools.product(figures, self._averaged):
                estimates[label, metric].add(figures[label].get(metric))
            for (one, other), metric in itertools.product(pairs, self._paired):
                a, b = figures[one].get(metric), figures[other].get(metric)
                estimates[one, other, metric].add(None if a is None or b is None else a - b)

        def row(names: tuple[str, ...], metrics: Sequence[str]) -> dict[str, Any]:
            cells = dict(zip(self._keys, json.loads(point), strict=True))
            cells |= dict(zip(("scheduler", "baseline"), names, strict=False))
            cells["samples"] = estimates[*names, "benefit"].count
            for metric in metrics:
                cells |= {
                    f"{metric}_mean": estimates[*names, metric].mean,
                    f"{metric}_ci95": estimates[*names, metric].ci95,
                }
            return cells

        self.summary += [row((label,), self._averaged) for label in self._labels]
        self.differences += [row(pair, self._paired) for pair in pairs]

    def _count(self, record: Record) -> dict[str, Any]:
        self.runs += 1
        self.cut += bool(record.figures.get("cut_searches"))
        if record.error is not None:
            self.failed += 1
            if len(self.errors) < _ERRORS_SHOWN:
                self.errors[record.row.row] = record.error
        return record.figures
