"""One row of a study again, alone and with a full trace."""

import json
import pickle
import warnings
from pathlib import Path
from typing import Any

from scenarios.fields import relative_to
from scenarios.scenario import Scenario
from scenarios.simulation import Simulation
from scenarios.studies.fingerprint import Fingerprint
from scenarios.studies.store import open_store
from schedulers.registry import SCHEDULERS
from simcore import InputError, InputWarning, Result, Scheduler, XorcastError
from simcore.options import whole_number
from simcore.plugins import describe


def run_row(folder: Path, number: int, trace: Path | None) -> Result:
    with open_store(folder, write=False) as store:
        record = next(store.records(whole_number("row", number)), None)
        if record is None:
            raise InputError(f"{folder}: results.csv has no row {number}")
        row = record.row
        scenario_definition, scheduler_definition = (store.definition(row.scenario), store.definition(row.scheduler))
    scenario = _scenario(folder, row.scenario, *scenario_definition)
    scheduler = _scheduler(folder, row.scheduler, *scheduler_definition)
    result = Simulation(scenario, scheduler, seed=row.seed, trace=trace, name=row.label).run()
    for name, value in result.summary().items():
        if record.figures.get(name, value) != value:
            message = f"row {number}: {name} is now {value}, but the study stored {record.figures[name]}"
            warnings.warn(f"{message}; a plugin, what it reads, or xorcast has changed", InputWarning, stacklevel=2)
            break
    return result


def _scenario(folder: Path, fingerprint: str, description: str | None, pickled: bytes | None) -> Scenario:
    if description is None:
        scenario: Scenario = _unpickled(pickled)
        return scenario
    data = json.loads(description)
    if isinstance(data, str):
        raise InputError(data)
    with relative_to(folder):
        scenario = Scenario(**data)
    if Fingerprint(scenario).digest != fingerprint:
        raise InputError("a data file of the scenario has changed since the study; restore it, or run the study again")
    return scenario


def _scheduler(folder: Path, fingerprint: str, description: str | None, pickled: bytes | None) -> Scheduler:
    """From its spec if that still means the same, and else from the code that the study stored."""
    if description is not None:
        given = json.loads(description)
        try:
            scheduler = SCHEDULERS.create(given["spec"], folder / given["folder"])
        except XorcastError:
            if pickled is None:
                raise
        else:
            if fingerprint in (Fingerprint(scheduler).digest, Fingerprint(given["spec"]).digest):
                return scheduler
        if pickled is None:
            raise InputError(f"the scheduler {given['spec']} has changed since the study; run the study again")
    stored: Scheduler = _unpickled(pickled)
    return stored


def _unpickled(pickled: bytes | None) -> Any:
    try:
        return pickle.loads(pickled or b"")
    except Exception as error:
        raise InputError(
            f"the stored code does not load under this Python ({describe(error)}); run the study again"
        ) from None
