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
# Several times what a verified run takes, as a margin for slow disks and slow cores.
CPU_MINUTES_PER_GIGABYTE = {"repair": 6, "merge": 4, "shard": 4, "gather": 2}
# A gigabyte of CRAM has more reads than one of BAM, and samtools needs longer to decode and encode each.
CRAM_TIME_FACTOR = 5
# For each CRAM file, a samtools process holds one contig of the reference.
MEGABYTES_PER_CRAM = 400
# A sort and duplicate marking read the records twice.
SORT_TIME_FACTOR = 2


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
    def crams_through_samtools(self) -> int:
        """How many of the inputs and the output are CRAM, unless the job copies containers without decoding them."""
        order = self.planned["order"]
        if order["kind"] == "gather":
            return 0
        if order["kind"] == "repair":
            output, rows = order["unit"]["output"], order["unit"]["rows"]
        else:
            output, rows = order["sample"]["options"]["output"], order["sample"]["rows"]
        crams: int = sum(path.lower().endswith(".cram") for path in [output, *(row["path"] for row in rows)])
        is_repair_of_one = order["kind"] == "repair" and len(rows) == 1 and "sortMemoryBytes" not in self.planned
        return 0 if is_repair_of_one and crams == 2 else crams

    @property
    def memory_mb(self) -> int:
        own = 800 + 100 * self.threads + int(self.planned["inputCount"]) // 4
        for_sort = math.ceil(int(self.planned.get("sortMemoryBytes", 0)) * 1.2 / 2**20)
        return own + for_sort + MEGABYTES_PER_CRAM * self.crams_through_samtools

    @property
    def minutes(self) -> int:
        rate = CPU_MINUTES_PER_GIGABYTE[self.planned["kind"]] * (CRAM_TIME_FACTOR if self.crams_through_samtools else 1)
        if "sortMemoryBytes" in self.planned:
            rate *= SORT_TIME_FACTOR
        return 15 + math.ceil(self.gigabytes * rate / self.threads)
