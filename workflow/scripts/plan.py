"""Maps the command's plan to Snakemake's files."""

from __future__ import annotations

import sys
from functools import cached_property
from pathlib import Path
from typing import Any

from command import ask_for_plan, command_of, settings_of
from jobs import WORK_DIR, Job, marker_of
from snakemake.exceptions import WorkflowError
from summary import show_summary

TABLE_OF = {"repair": "cohort", "merge": "list"}
WHERE_OPTIONS_GO = "In the config file, --outDir is out_dir, and other options go in repair_options or merge_options."


class Plan:
    def __init__(self, config: dict[str, Any]) -> None:
        self.config = config
        self.wanted: set[str] = set()

    @cached_property
    def submitted(self) -> dict[str, Any]:
        """The plan is made once. The jobs then read only their job files, so later edits to a table have no effect."""
        plan = ask_for_plan(command_of(self.config), settings_of(self.config))
        (WORK_DIR / "cluster-logs").mkdir(parents=True, exist_ok=True)
        for job in plan["jobs"]:
            Job(job).set_up()
        return plan

    def markers_for(self, target: str | None) -> list[str]:
        """The marker of the last job for each of a target's outputs. None means both targets."""
        if target and not self.config.get(TABLE_OF[target]):
            raise WorkflowError(f"This target needs `{TABLE_OF[target]}` in the config file.")
        outputs = [each for each in self.submitted["outputs"] if target in (None, each["target"])]
        self.wanted |= {each["path"] for each in outputs}
        return [str(marker_of(each["job"])) for each in outputs if "job" in each]

    def announce(self) -> None:
        for warning in self.submitted["warnings"]:
            print(f"WARNING: {warning}", file=sys.stderr)

    @cached_property
    def outcome(self) -> list[dict[str, Any]]:
        return list(ask_for_plan(command_of(self.config), self.submitted)["outputs"])

    def summarise(self) -> None:
        show_summary(self.outcome, Path(self.submitted["outDir"]))
        if any(" --" in each.get("reason", "") for each in self.outcome):
            print(WHERE_OPTIONS_GO)

    def require_all_done(self) -> None:
        """An output that must not be made has no job that could fail."""
        undone = [each for each in self.outcome if each["path"] in self.wanted and each["status"] != "done"]
        if undone:
            raise WorkflowError(f"{len(undone)} of {len(self.wanted)} outputs were not made. The table says why.")
