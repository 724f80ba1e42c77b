"""One job of the plan as a file in the work folder, with what it needs from a scheduler."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

WORK_DIR = Path("mergebam-work")

MOST_THREADS = 8
GIGABYTES_PER_THREAD = 2
# Several times what a verified run takes, as a margin for slow disks, slow cores and CRAM.
CPU_MINUTES_PER_GIGABYTE = {"repair": 6, "merge": 4, "shard": 4, "gather": 2}


def marker_of(name: str) -> Path:
    """The file by which Snakemake knows that a job has succeeded."""
    return WORK_DIR / f"{name}.done"


def file_of(name: str) -> Path:
    return WORK_DIR / f"{name}.job"


@dataclass
class Job:
    planned: dict[str, Any]

    @staticmethod
    def load(name: str) -> Job:
        return Job(json.loads(file_of(name).read_text(encoding="utf-8")))

    def set_up(self) -> None:
        """The plan has only jobs that are still to be done, so a marker of this name is outdated."""
        name = self.planned["name"]
        # An earlier submission may be reading the file.
        draft = WORK_DIR / f"{name}.{os.getpid()}.draft"
        draft.write_text(json.dumps(self.planned, indent=2), encoding="utf-8")
        draft.replace(file_of(name))
        marker_of(name).unlink(missing_ok=True)

    @property
    def markers_before(self) -> list[str]:
        return [str(marker_of(name)) for name in self.planned["after"]]

    @property
    def arguments(self) -> list[str]:
        name = self.planned["name"]
        return ["--job", str(file_of(name)), "--report", str(WORK_DIR / f"{name}.json")]

    @property
    def gigabytes(self) -> float:
        return int(self.planned["inputBytes"]) / 1e9

    @property
    def threads(self) -> int:
        return min(MOST_THREADS, 2 + int(self.gigabytes / GIGABYTES_PER_THREAD))

    @property
    def memory_mb(self) -> int:
        return 800 + 100 * self.threads + int(self.planned["inputCount"]) // 4

    @property
    def minutes(self) -> int:
        return 15 + math.ceil(self.gigabytes * CPU_MINUTES_PER_GIGABYTE[self.planned["kind"]] / self.threads)
