"""Changing a scenario's data by dotted keys, for ``--set``, ``[vary]`` and ``Scenario.replace``."""

import tomllib
from collections.abc import Mapping
from typing import Any

from scenarios.spec.plugin_fields import KINDS
from simcore import InputError
from simcore.errors import quote, suggest
from simcore.options import plain
from simcore.plugins import names_file


def apply(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy of ``data``. In a list, a step is an entry's name, its position from 0, or ``*`` for all."""
    changed = dict(data)
    for key, value in changes.items():
        try:
            changed = _set(changed, key.strip().split("."), value)
        except InputError as error:
            raise InputError(f"cannot set {key}: {error}") from None
    return changed


def _set(data: Any, steps: list[str], value: Any) -> Any:
    if not steps:
        return value
    step, *rest = steps
    data = plain(data)
    if isinstance(data, list | tuple):
        names = [str(entry.get("name", entry.get("packet"))) if isinstance(entry, Mapping) else "" for entry in data]
        keys = names if step in names or step == "*" else [str(position) for position in range(len(data))]
        if step != "*" and step not in keys:
            raise InputError(f"there is no entry {step!r}; {suggest(step, [*filter(None, names), *keys])}")
        return [
            _set(entry, rest, value) if step in (key, "*") else entry for key, entry in zip(keys, data, strict=True)
        ]
    if data is not None and not isinstance(data, Mapping):
        raise InputError(f"{quote(data)} is not a table, so it has no key {step!r}")
    table = dict(data or {})
    step = next((key for key in table if key.strip().lower() == step), step)
    table[step] = _set(table.get(step), rest, value)
    return table


def parse(assignment: str) -> tuple[str, Any]:
    """The key and value of ``--set key=value``. The value is TOML, or else text.

    Unlike a scenario file, the command line may name a plugin file.
    """
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals or not key:
        raise InputError(f"--set {assignment}: expected key=value")
    kind = key.rpartition(".")[2]
    if kind in KINDS and names_file(text):
        return key, KINDS[kind][0].create(text)
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key, text
