"""One run of mergeBam, with what it needs from a scheduler."""

from __future__ import annotations

import hashlib
import math
import shutil
import subprocess
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
WORK_DIR = Path("mergebam-work")

GIGABYTE = 1e9
MOST_THREADS = 8
GIGABYTES_PER_THREAD = 2
# The measured time, with a margin for slow disks and for the zlib fallback under `ulimit -v`.
CPU_MINUTES_PER_GIGABYTE = {"repair": 6, "merge": 4, "gather": 2}


@dataclass
class Job:
    kind: str
    """A key of CPU_MINUTES_PER_GIGABYTE."""
    arguments: list[str]
    inputs: list[Path]
    output: Path
    log: Path
    gigabytes: float
    files: dict[Path, str] = field(default_factory=dict)
    """Lists to write first."""
    shards: list[Job] = field(default_factory=list)
    task: int | None = None
    """Its place in a cohort. That changes when other rows do, so it is no part of the name."""
    naming: object = None
    """What else shapes the output: its rows of the cohort's config."""

    @cached_property
    def name(self) -> str:
        """Changes with the inputs and settings, so that Snakemake runs the job again."""
        marks = [mark_of(path) for path in self.inputs]
        shards = [shard.name for shard in self.shards]
        return digest(self.arguments, marks, self.output, self.files, self.naming, shards)

    @property
    def report(self) -> Path:
        return WORK_DIR / f"{self.name}.json"

    @property
    def marker(self) -> Path:
        """The file by which Snakemake knows that the job is done. It holds the mark of the output."""
        return WORK_DIR / f"{self.name}.done"

    @property
    def threads(self) -> int:
        return min(MOST_THREADS, 2 + int(self.gigabytes / GIGABYTES_PER_THREAD))

    @property
    def memory_mb(self) -> int:
        return 800 + 100 * self.threads + len(self.inputs) // 4

    @property
    def minutes(self) -> int:
        return 15 + math.ceil(self.gigabytes * CPU_MINUTES_PER_GIGABYTE[self.kind] / self.threads)

    def forget_if_outdated(self) -> None:
        """The output may have been deleted since, or replaced by a run with other settings."""
        if self.marker.exists() and self.marker.read_text() != mark_of(self.output):
            self.marker.unlink(missing_ok=True)

    def run(self, threads: int) -> None:
        self.output.parent.mkdir(parents=True, exist_ok=True)
        for path, text in self.files.items():
            self.write_whole(path, text)
        command = ["node", str(PACKAGE / "bin" / "mergeBam.js"), *self.arguments, "--threads", str(threads)]
        task = [] if self.task is None else ["--task", str(self.task)]
        subprocess.run([*command, *task, "--report", str(self.report)], check=True)
        self.write_whole(self.marker, mark_of(self.output))
        if self.shards:
            shutil.rmtree(self.shards[0].output.parent)

    def write_whole(self, path: Path, text: str) -> None:
        """Other jobs may be reading it."""
        draft = WORK_DIR / f"{self.name}.draft"
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)


def mark_of(path: Path) -> str:
    return digest(path, path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else "absent"


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
