"""The description of a study, from Python or from a file."""

import itertools
import json
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import PlainValidator

from scenarios.fields import Count, Index, Table, check_limit, check_path, relative_to
from scenarios.readers.document import read_document
from scenarios.scenario import Scenario
from schedulers.registry import SchedulerLike, label
from simcore import InputError, Result
from simcore.errors import quote
from simcore.files.output import PathLike
from simcore.options import whole_number
from simcore.randomness import derive_seed

if TYPE_CHECKING:
    from scenarios.studies.report import StudyResult

MAX_POINTS = 10_000
MAX_RUNS = 10_000_000

Metric = Callable[[Result], float | None]


@dataclass(frozen=True)
class Study:
    """Every scheduler on every combination of the ``vary`` values, with the same ``samples`` seeds.

    ``scenario`` is a Scenario, the path of a scenario file or a dict of its keys; ``vary`` then changes its
    keys. Or it is a function that takes the varied keys and ``seed`` as keywords and returns a Scenario.
    ``schedulers`` may be a dict from labels to schedulers. ``metrics`` adds columns to the results.
    Relative paths start at ``folder``.
    """

    scenario: Scenario | PathLike | Mapping[str, Any] | Callable[..., Scenario]
    schedulers: Sequence[SchedulerLike] | Mapping[str, SchedulerLike]
    _: KW_ONLY
    samples: int = 100
    seed: int = 0
    vary: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    metrics: Mapping[str, Metric] = field(default_factory=dict)
    folder: PathLike = "."

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", whole_number("samples", self.samples))
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))
        for key, values in self.vary.items():
            if isinstance(values, str | Mapping) or not isinstance(values, Collection) or len(values) == 0:
                raise InputError(f"vary: {key}: must be a list of values, not {quote(values)}")
            if inner := [other for other in self.vary if other.startswith(key + ".")]:
                raise InputError(f"vary: {inner[0]} lies inside {key}; vary only one of them")
        check_limit(points := math.prod(map(len, self.vary.values())), MAX_POINTS, "combinations of values")
        check_limit(points * self.samples * len(labelled(self)), MAX_RUNS, "runs")
        vary = {key: [v.tolist() if hasattr(v, "tolist") else v for v in values] for key, values in self.vary.items()}
        for key, values in vary.items():
            if len({str(as_cell(value)) for value in values}) < len(values):
                raise InputError(f"vary: {key}: a value is listed twice")
        object.__setattr__(self, "vary", vary)

    def run(
        self, out: PathLike, *, jobs: int | None = None, cluster: str | None = None, progress: bool = True
    ) -> "StudyResult":
        """Do the runs that the folder ``out`` does not hold yet, and write its tables and plots.

        ``jobs`` processes do the work, by default one for each core; or the Dask scheduler at ``cluster``.
        """
        from scenarios.studies.sweep import sweep

        return sweep(self, Path(out), jobs, cluster, progress)


def labelled(study: Study) -> dict[str, SchedulerLike]:
    schedulers = study.schedulers
    if isinstance(schedulers, str) or not isinstance(schedulers, Sequence | Mapping) or not schedulers:
        raise InputError(f"schedulers: must be a list of at least one scheduler, not {quote(schedulers)}")
    if isinstance(schedulers, Mapping):
        return dict(schedulers)
    labels = [label(scheduler) for scheduler in schedulers]
    if len(set(labels)) < len(labels):
        twice = max(labels, key=labels.count)
        raise InputError(f"schedulers: {twice} is listed twice; in Python, a dict gives each its own label")
    return dict(zip(labels, schedulers, strict=True))


def points(study: Study) -> list[dict[str, Any]]:
    """Every combination of values; the last key varies fastest."""
    return [dict(zip(study.vary, values, strict=True)) for values in itertools.product(*study.vary.values())]


def sample_seed(study: Study, sample: int) -> int:
    """The same at every point and for every scheduler. 48 bits survive a spreadsheet."""
    return derive_seed(study.seed, "sample", sample) >> 16


def as_cell(value: object) -> object:
    """A varied value as it stands in a table."""
    return value if type(value) in (str, int, float) else json.dumps(value, ensure_ascii=False, default=_describe)


def _describe(value: object) -> str:
    text = getattr(value, "__name__", None) or str(value)
    return type(value).__name__ if " at 0x" in text else text


class _StudyFile(Table):
    scenario: Annotated[
        dict[str, Any] | Path, PlainValidator(lambda it: it if isinstance(it, dict) else check_path(it))
    ]
    schedulers: tuple[str, ...]
    samples: Count = Study.samples
    seed: Index = 0
    vary: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it)


def load_study(path: PathLike) -> Study:
    """Read a study from a TOML or JSON file."""
    path = Path(path)
    data = read_document(path)
    try:
        with relative_to(path.parent):
            keys = _StudyFile(**data)
        vary = dict(_flatten(keys.vary))
        return Study(
            keys.scenario, keys.schedulers, samples=keys.samples, seed=keys.seed, vary=vary, folder=path.parent
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key without quotes as nested tables."""
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flatten(value, f"{prefix}{key.strip()}.")
        else:
            yield prefix + key.strip(), value
