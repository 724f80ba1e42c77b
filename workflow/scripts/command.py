"""Finds mergeBam, and asks it for its plan."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

PACKAGE = Path(__file__).resolve().parents[2]
PLAN_VERSION = 1


def command_of(config: dict[str, Any]) -> list[str]:
    """The configured file, or else the package that this workflow came in, or else the one on PATH."""
    if config.get("command"):
        return [os.path.expanduser(str(config["command"]))]
    script = PACKAGE / "bin" / "mergeBam.js"
    return ["node", str(script)] if script.exists() and shutil.which("node") else ["mergeBam"]


def settings_of(config: dict[str, Any]) -> dict[str, Any]:
    return {name: as_typed(name, value) for name, value in config.items()}


def ask_for_plan(command: list[str], question: dict[str, Any]) -> dict[str, Any]:
    """Given settings, returns a new plan. Given a plan, returns it with the current status of each output."""
    text = json.dumps(question, default=str)
    try:
        run = subprocess.run([*command, "--plan", "-"], input=text, capture_output=True, encoding="utf-8")
    except OSError as error:
        remedy = "Put mergeBam on PATH, or give its path as `command` in the config file."
        raise WorkflowError(f"Cannot run {command[0]}: {error.strerror}. {remedy}") from None
    if run.returncode != 0:
        raise WorkflowError(run.stderr)
    plan: dict[str, Any] = json.loads(run.stdout)
    if plan["planVersion"] != PLAN_VERSION:
        raise WorkflowError(f"This workflow is too old for mergeBam {plan['programVersion']}. Use its own workflow.")
    return plan


def as_typed(name: str, value: object) -> object:
    """Restores text that YAML read as a number, such as 3.0 or a folder named 2024."""
    if isinstance(value, list):
        return [str(word) for word in value]
    return str(value) if value and name in ("cohort", "list", "out_dir") else value
