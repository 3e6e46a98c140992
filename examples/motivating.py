"""The paper's motivating example: why the rate and the coding have to be chosen together."""

from pathlib import Path

from scenarios import load

scenario = load(Path(__file__).with_name("motivating.toml"))
for scheduler in ("dsf", "rsnc"):
    result = scenario.run(scheduler)
    print(f"{scheduler} earns {result.benefit:g} of {result.offered_benefit:g}")
    print(result.explain("p1"), end="\n\n")
