"""A run's scenario, scheduler and metrics, packed to travel to a worker and to be stored."""

import pickle
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle

from scenarios.studies.fingerprint import Fingerprint
from scenarios.studies.sources import Sources
from simcore import InputError
from simcore.plugins import describe


class Part(NamedTuple):
    fingerprint: str
    pickled: bytes
    """With the user's code inside, so that a worker needs none of the user's files."""
    foreign: bool = False
    """Whether there is any such code."""


def pack(value: object, what: str, sources: Sources | None = None) -> Part:
    modules = []
    try:
        fingerprint = Fingerprint(value, sources)
        registered = cloudpickle.list_registry_pickle_by_value()
        for module in fingerprint.modules:
            if module.__name__ not in registered:
                cloudpickle.register_pickle_by_value(module)
                modules.append(module)
        return Part(fingerprint.digest, cloudpickle.dumps(value), fingerprint.foreign)
    except Exception as error:
        raise InputError(f"{what} cannot be sent to a worker: {describe(error)}") from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=32)
def unpack(part: Part) -> Any:
    return pickle.loads(part.pickled)
