"""Prints and saves the summary table at the end of a run."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

HEADING = ["file", "reads", "read groups", "status", "reason"]


def show_summary(outputs: list[dict[str, Any]], out_dir: Path) -> None:
    rows = [HEADING, *map(row_of, outputs)]
    out_dir.mkdir(parents=True, exist_ok=True)
    (out_dir / "summary.tsv").write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def row_of(output: dict[str, Any]) -> list[str]:
    counts = [str(output.get(name, "-")) for name in ("reads", "readGroups")]
    return [text_cell(Path(output["path"]).name), *counts, output["status"], text_cell(output.get("reason", ""))]


def text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from reading the cell as a formula or an open quote."""
    one_line = re.sub(r"[\t\r\n]", " ", text)
    return f"'{one_line}" if re.match(r'\s*[-=+@"]', one_line) else one_line
