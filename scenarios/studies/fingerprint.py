"""A digest of all that decides a run's result: data, the content of data files, and the user's code."""

import ast
import hashlib
import sys
import sysconfig
import types
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.fields import Table
from scenarios.spec.plugin_fields import as_table
from simcore.plugins import PLUGIN_MODULE_PREFIX

_OURS = ("simcore", "channel", "nodes", "schedulers", "scenarios")
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class Fingerprint:
    """Functions and classes of the user count by their code, so editing the rest of a script changes nothing."""

    def __init__(self, *values: object) -> None:
        self.modules: set[types.ModuleType] = set()
        """The user's modules that the values refer to, which a worker may be unable to import."""
        self._hash = hashlib.blake2b(digest_size=16)
        self._seen: dict[int, object] = {}
        self._add(values)
        self.digest = self._hash.hexdigest()

    def _add(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, str):
            self._hash.update(ascii(value).encode() + b",")
        elif isinstance(value, bytes | bytearray):
            self._hash.update(hashlib.blake2b(value).digest())
        elif isinstance(value, tuple):
            self._hash.update(b"(%d" % len(value))
            for item in value:
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._add(tuple(sorted(Fingerprint(item).digest for item in value)))
        elif id(value) not in self._seen:  # Only objects under way are skipped, which breaks cycles.
            self._seen[id(value)] = value
            self._add(tuple(self._parts(value)))
            if not isinstance(value, type | types.FunctionType | types.ModuleType):
                del self._seen[id(value)]

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, list):
            yield from value
        elif isinstance(value, dict | types.MappingProxyType):
            yield from value.items()
        elif isinstance(value, Table):
            # What was read from a file counts, and not where the file lies.
            given = ((key, getattr(value, key)) for key in sorted(value.model_fields_set))
            yield from ((key, item) for key, item in given if not isinstance(item, Path | None))
            yield from filter(None, (value.__pydantic_private__ or {}).values())
        elif isinstance(value, types.ModuleType):
            yield from self._module(value)
        elif isinstance(value, types.CodeType):
            yield from (value.co_code, value.co_consts, value.co_names)
        elif isinstance(value, type | types.FunctionType):
            yield from self._definition(value)
        elif isinstance(value, property):
            yield value.fget
        elif inner := getattr(value, "__wrapped__", None) or getattr(value, "__func__", None):
            yield from (inner, getattr(value, "__self__", None))
        else:
            yield type(value)
            if _is_ours(type(value).__module__) and (table := as_table(value)):
                yield table
                return
            with suppress(Exception):  # An open file or a lock has no state that could be compared.
                reduced = value.__reduce_ex__(4)
                yield (reduced if isinstance(reduced, str) else (*reduced[1:3], *(list(i or ()) for i in reduced[3:5])))

    def _module(self, module: types.ModuleType) -> Iterator[object]:
        if module.__name__ != "__main__" and self._is_users(module.__name__) and module.__file__:
            for path in _with_neighbours(Path(module.__file__)):
                self._is_users(path.stem)
                yield path.read_bytes()
        else:
            yield module.__name__

    def _definition(self, value: Any) -> Iterator[object]:
        yield value.__qualname__
        module = sys.modules.get(value.__module__)
        if not self._is_users(value.__module__):
            if isinstance(value, type) and _is_installed_plugin(value) and module and module.__file__:
                yield Path(module.__file__).read_bytes()
            return
        if module and module.__name__.startswith(PLUGIN_MODULE_PREFIX):
            yield module
        if isinstance(value, type):
            yield value.__bases__
            for name, member in sorted(vars(value).items()):
                if isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc_")):
                    yield name, member
        else:
            yield value.__code__, value.__defaults__, value.__kwdefaults__
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # The variable has no value yet.
                    yield cell.cell_contents
            yield [value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__]

    def _is_users(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is None or name == "__main__":
            return True
        file = getattr(module, "__file__", None)
        if not file or _is_ours(module.__name__) or file.startswith(_LIBRARIES) or "site-packages" in file:
            return False
        self.modules.add(module)
        return True


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in _OURS


def _is_installed_plugin(kind: type) -> bool:
    return not _is_ours(kind.__module__) and any(_is_ours(base.__module__) for base in kind.__mro__)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _with_neighbours(path: Path) -> list[Path]:
    """A source file and the files beside it that it imports, wherever in it the import stands."""
    paths = [path] if path.is_file() else []
    for current in paths:
        for name in _imports(current.read_bytes()) if current.suffix == ".py" else ():
            beside = [path.with_name(f"{name}.py"), *sorted(path.with_name(name).rglob("*.py"))]
            paths += [other for other in beside if other.is_file() and other not in paths]
    return paths


@cache
def _imports(source: bytes) -> list[str]:
    names = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                names.append(node.module)
    return [name.partition(".")[0] for name in names if not _is_ours(name)]
