"""Running a study: plan its rows, do those that are missing, and report."""

import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from scenarios import settings
from scenarios.fields import relative_to
from scenarios.saving import as_data, storable
from scenarios.scenario import Scenario, load
from scenarios.studies.dispatch import dispatch
from scenarios.studies.fingerprint import Fingerprint
from scenarios.studies.parts import Part, pack
from scenarios.studies.pools import open_pool
from scenarios.studies.report import RESERVED_COLUMNS, StudyResult, write_report
from scenarios.studies.store import DATABASE, Row, Store, open_store
from scenarios.studies.study import Study, as_cell, labelled, points, sample_seed
from schedulers.registry import SCHEDULERS, create
from simcore import InputError, InputWarning
from simcore.errors import quote
from simcore.names import count
from simcore.plugins import describe, names_file


def sweep(study: Study, folder: Path, jobs: int | None, cluster: str | None, progress: bool) -> StudyResult:
    names = [*study.vary, *study.metrics]
    for name in names:
        if name in RESERVED_COLUMNS or names.count(name) > 1:
            raise InputError(f"{name!r} is already a column of the results; give the key or metric another name")
    with closing(open_pool(jobs, cluster)) as pool, open_store(folder, write=True) as store:
        store.plan(_rows(study, store, folder))
        _warn_of_history(store, folder)
        missing = store.count_missing()
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
        )
        shown = Progress(
            *columns, console=Console(stderr=True), disable=not (progress and missing), refresh_per_second=2
        )
        with shown:
            task = shown.add_task(folder.resolve().name, total=missing)
            for measurements in dispatch(store.missing(), pool):
                store.add(measurements)
                shown.advance(task, len(measurements))
        store.publish()
        return write_report(study, store, folder, missing)


def _warn_of_history(store: Store, folder: Path) -> None:
    if unused := store.count_unused():
        message = (
            f"{folder / DATABASE} holds {count(unused, 'run')} of another scenario, scheduler or seed; "
            "they are kept there, but are not part of these results"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
    if older := store.count_from_other_versions():
        message = f"{folder}: reusing {count(older, 'run')} made with other package versions; a new folder redoes them"
        warnings.warn(message, InputWarning, stacklevel=4)


def _rows(study: Study, store: Store, folder: Path) -> Iterator[Row]:
    schedulers = {}
    for label, given in labelled(study).items():
        scheduler = SCHEDULERS.create(given, Path(study.folder)) if isinstance(given, str) else create(given)
        spec = given if isinstance(given, str) else None
        description = spec and json.dumps(storable({"spec": spec, "folder": Path(study.folder)}, folder))
        part = pack(scheduler, f"the scheduler {label}")
        if spec and type(scheduler).__module__.startswith("schedulers."):
            # By its spec, a built-in scheduler stays the same whatever a later release keeps in its attributes.
            part = Part(Fingerprint(spec).digest, part.pickled)
        schedulers[label] = store.define(part, description, keep_code=spec is None or names_file(spec))
    metrics = store.define(pack(dict(study.metrics), "a metric"), None, keep_code=False)
    row = 0
    for point in points(study):
        cells = json.dumps([as_cell(value) for value in point.values()])
        fixed = None if callable(study.scenario) else _define(store, folder, _varied(study, point))
        for sample in range(study.samples):
            seed = sample_seed(study, sample)
            scenario = fixed or _define(store, folder, _generated(study.scenario, point, seed))  # type: ignore[arg-type]
            for label, scheduler_fingerprint in schedulers.items():
                row += 1
                yield Row(row, cells, label, sample, seed, scenario, scheduler_fingerprint, metrics)


def _varied(study: Study, point: Mapping[str, Any]) -> Scenario:
    base = study.scenario
    try:
        with relative_to(Path(study.folder)):
            if isinstance(base, Scenario):
                return base.replace(point) if point else base
            if isinstance(base, Mapping):
                return Scenario(**settings.apply(base, point))
            return load(Path(study.folder, base), point)  # type: ignore[arg-type]
    except InputError as error:
        values = ", ".join(f"{key} = {quote(value)}" for key, value in point.items())
        raise InputError(f"scenario{f' with {values}' if point else ''}: {error}") from None


def _generated(function: Callable[..., Scenario], point: Mapping[str, Any], seed: int) -> Scenario | str:
    """The function's scenario, or else its error, which then becomes that of the runs."""
    try:
        scenario = function(**point, seed=seed)
    except Exception as error:
        return f"the scenario function raised {describe(error)}"
    if not isinstance(scenario, Scenario):
        raise InputError(f"the scenario function must return a Scenario, not {quote(scenario)}")
    return scenario


def _define(store: Store, folder: Path, scenario: Scenario | str) -> str:
    try:
        description = json.dumps(storable(as_data(scenario), folder))
    except InputError:  # It holds a plugin object.
        description = None
    return store.define(pack(scenario, "the scenario"), description, keep_code=description is None)
