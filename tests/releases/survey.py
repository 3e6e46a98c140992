"""What a release offers, as plain data: its interface, its results and its manual's snippets.

`python tests/releases/survey.py CHECKOUT FOLDER` records it, with that checkout's xorcast installed.
"""

import hashlib
import importlib
import inspect
import json
import re
import sys
import tempfile
from pathlib import Path

PACKAGES = ("simcore", "channel", "nodes", "schedulers", "scenarios")
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
GREEDY = ("rsnc", "dsf", "dsf,rate=lowest", "sin1", "edf", "index-coding", "rlnc")
SEEDS = (0, 1, 2)


def parameters(function):
    def default(value):
        plain = value is None or type(value) in (bool, int, float, str, tuple)
        return "required" if value is inspect.Parameter.empty else repr(value) if plain else "given"

    found = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, default(p.default)] for p in found if not p.name.startswith("_")]


def describe(name, thing):
    if inspect.isfunction(thing):
        return {name: parameters(thing)}
    if inspect.ismodule(thing):
        own = {key: item for key, item in vars(thing).items() if getattr(item, "__module__", "") == thing.__name__}
        return {k: v for key, item in own.items() if key[0] != "_" for k, v in describe(f"{name}.{key}", item).items()}
    entries = {name: None}
    if hasattr(thing, "model_fields"):
        entries |= {f"{name}.{key}": None for key in thing.model_fields}
    elif hasattr(thing, "__struct_fields__"):
        kinds = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
        positional, fields = thing.__match_args__, thing.__struct_fields__
        required = len(fields) - len(thing.__struct_defaults__)
        entries[name] = [
            [key, kinds[key not in positional], "required" if i < required or _lacks_default(thing, i) else "given"]
            for i, key in enumerate(fields)
            if key[0] != "_"
        ]
    elif not issubclass(thing, BaseException):
        entries[name] = parameters(thing)
    for base in thing.__mro__:
        if base.__module__.partition(".")[0] in PACKAGES:
            for key in {*vars(base), *vars(base).get("__annotations__", ())}:
                if not key.startswith(("_", "model_")):
                    member = inspect.getattr_static(thing, key, None)
                    member = getattr(member, "__func__", member)
                    entries[f"{name}.{key}"] = parameters(member) if inspect.isfunction(member) else None
    return entries


def _lacks_default(struct, position):
    import msgspec

    return struct.__struct_defaults__[position - len(struct.__struct_fields__)] is msgspec.NODEFAULT


def interface():
    """Each public name with its parameters, and each command with its arguments and flags."""
    import typer

    from scenarios.cli.app import app

    entries = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            entries |= describe(f"{package.__name__}.{name}", getattr(package, name))
    for name, command in typer.main.get_command(app).commands.items():
        entries[f"xorcast {name}"] = [
            [
                flag,
                "KEYWORD_ONLY" if flag[0] == "-" else "POSITIONAL_ONLY",
                "required" if p.required else str(p.default),
            ]
            for p in command.params
            for flag in (*p.opts, *p.secondary_opts)
        ]
    return dict(sorted(entries.items()))


def scenarios(folder):
    """By name: a scenario's keys, and the schedulers that run it."""
    (walks := folder / "walks").write_text("0 10 0 0.1 90 0 0.2 20 5\n0 70 0 0.2 15 0\n0 30 30 0.15 30 -30\n")
    (rates := folder / "rates.csv").write_text("time (s),rate (kb/s)\n0,20\n7,0\n15,45\n22,12\n")
    family = {"packet_size": "100 kb", "random": {"destinations": 5, "packets": 6, "deadlines": [5, 40]}}
    lossy = family | {"channel": {"loss": 0.25}}
    cell = {
        "packet_size": "1500 B",
        "channel": {"phy": "802.11a", "gap": "34 us", "propagation": {"fading": "rayleigh", "shadowing_db": 2}},
        "destinations": [{"name": f"d{metres}", "distance": metres} for metres in (8, 20, 33, 41, 50)],
        "streams": [{"period": "1.2 ms", "count": 40, "playout_delay": "15 ms"}],
    }
    erasure = {
        "packet_size": "1500 B",
        "destinations": [{"name": f"d{n}", "max_rate": 12e6, "loss": n / 10} for n in range(4)],
        "streams": [{"poisson": 600, "count": 40, "playout_delay": "12 ms"}],
    }
    backlog = {
        "packet_size": 1000,
        "packets": 150,
        "destinations": [{"name": f"d{n}", "max_rate": 1000 + n // 2 * 500, "wants": "rest"} for n in range(5)],
    }
    periodic = {"mode": "periodic", "period": "5 ms", "delay": "2 ms", "size": "32 B"}
    bursts = {"model": "gilbert-elliott", "to_bad": 0.1, "to_good": 0.3}
    walkers = [{"name": f"d{n}", "mobility": {"file": walks, "node": n}} for n in range(3)]
    measured = [{"name": "a", "rate_trace": rates, "wants": "rest", "deadline": 40}, {**backlog["destinations"][0]}]
    planners = (*GREEDY, "lookahead")
    return {
        "ideal": (family, (*planners, "optimal", "ilp")),
        "paper": (family | {"random": {"destinations": 10, "packets": 10}}, planners),
        "pairs": (family | {"random": family["random"] | {"deadlines": 18}}, ("pairwise", "pairwise-optimal")),
        "delay": (family | {"channel": {"header": 999, "gap": 0.1, "propagation": {"delay": 1.5}}}, planners),
        "lossy": (lossy, planners),
        "lossy, far": (family | {"channel": {"loss": 0.25, "propagation": {"delay": 3}}}, GREEDY),
        "overhear and buffer": (lossy | {"overhear": True, "buffer": True}, GREEDY),
        "late acks": (lossy | {"reports": {"mode": "ack", "delay": 4}, "buffer": True}, GREEDY),
        "lost acks": (lossy | {"reports": {"mode": "ack", "loss": 0.4, "size": 500}}, GREEDY),
        "no reports": (erasure | {"reports": "none"}, planners),
        "blind repeats": (erasure | {"reports": {"mode": "none", "timeout": "2 ms", "retries": 1}}, GREEDY),
        "stream": (erasure, planners),
        "periodic": (erasure | {"reports": periodic | {"loss": 0.2}}, GREEDY),
        "bursts": (cell | {"channel": {"phy": "802.11a", "loss": bursts}}, GREEDY),
        "fading": (cell, planners),
        "fading, periodic": (cell | {"reports": periodic}, GREEDY),
        "acks without a gap": (cell | {"channel": {"phy": "802.11a"}, "reports": {"mode": "ack", "size": 112}}, GREEDY),
        "mobile": (cell | {"destinations": walkers, "streams": [cell["streams"][0] | {"period": "4 ms"}]}, planners),
        "measured": ({"packet_size": "100 kb", "packets": 8, "destinations": measured}, planners),
        "backlog": (backlog, ("edf", "sin1", "rsnc")),
        "lossy backlog": (backlog | {"channel": {"loss": 0.2}}, ("edf", "sin1", "rsnc")),
    }


def digest(rows):
    """Ten digits of each number count, so that another system's mathematics library gives the same."""
    text = json.dumps(json.loads(json.dumps(rows), parse_float=lambda number: f"{float(number):.10g}"))
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def outcome(keys, scheduler, seed):
    from scenarios import Scenario

    result = Scenario(**keys).run(scheduler, seed=seed, detail="summary")
    if scheduler in ("ilp", "pairwise-optimal"):  # Which of the best schedules comes out depends on SciPy.
        return [round(result.planned_benefit, 6)]
    frames = [(f.start, f.end, f.rate, f.packets, f.coefficients) for f in result.transmissions]
    requests = [(r.destination, r.packet, r.deadline, r.outcome, r.arrival, r.frame) for r in result.requests]
    return [round(result.benefit, 6), len(frames), digest(frames), digest(requests)]


def results(folder):
    return {
        f"{name}: {scheduler}": [outcome(keys, scheduler, seed) for seed in SEEDS]
        for name, (keys, schedulers) in scenarios(folder).items()
        for scheduler in schedulers
    }


def snippets(checkout):
    pages = [checkout / "README.md", *sorted((checkout / "docs").glob("*.md"))]
    blocks = {page.stem: [b for b in BLOCK.findall(page.read_text("utf-8")) if b[0] != "sh"] for page in pages}
    return {page: found for page, found in blocks.items() if found}


if __name__ == "__main__":
    checkout, out = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        tables = {"interface": interface(), "results": results(Path(scratch)), "snippets": snippets(checkout)}
    for table, entries in tables.items():
        lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (out / f"{table}.json").write_text(f"{{\n{lines}\n}}\n")
