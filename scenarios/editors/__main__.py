"""In a checkout, writes the stub and the schemas anew. Run it after any change to a key."""

from pathlib import Path

from scenarios.editors.schema import schema_text
from scenarios.editors.stub import stub_text


def generated() -> dict[Path, str]:
    root = Path(__file__).parents[2]
    return {
        root / "scenarios" / "spec" / "typed.pyi": stub_text(),
        root / "docs" / "schemas" / "scenario.json": schema_text("scenario"),
        root / "docs" / "schemas" / "study.json": schema_text("study"),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8", newline="\n")
