"""The one table that ends a run."""

from __future__ import annotations

import json
from pathlib import Path

from jobs import Job
from plan import Plan

HEADING = ["file", "reads", "read groups", "status", "reason"]


def summarise(plan: Plan) -> None:
    rows = [HEADING, *map(row_of, plan.final_jobs)]
    plan.out_dir.mkdir(parents=True, exist_ok=True)
    (plan.out_dir / "summary.tsv").write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def row_of(job: Job) -> list[str]:
    if not job.marker.exists():
        errors = [error for each in [job, *job.shards] for error in errors_in(each.log)]
        return [job.output.name, "-", "-", "failed" if errors else "not done", errors[0] if errors else ""]
    report = json.loads(job.report.read_text(encoding="utf-8"))
    if job.kind == "repair":
        reads, groups = report["units"][0]["reads"], report["units"][0]["readGroups"]
    else:
        reads, groups = report["reads"], len(report["readGroups"])
    return [job.output.name, str(reads), str(groups), "done", ""]


def errors_in(log: Path) -> list[str]:
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    return [line[len("ERROR: ") :].replace("\t", " ") for line in lines if line.startswith("ERROR: ")]
