"""Turns the workflow's settings into jobs."""

from __future__ import annotations

import csv
import io
import json
import math
import subprocess
from collections import Counter
from pathlib import Path

from jobs import GIGABYTE, WORK_DIR, Job, digest
from snakemake.exceptions import WorkflowError

DEFAULTS = {
    "cohort": None,
    "list": None,
    "out_dir": "results",
    "per_sample": False,
    "shard_gigabytes": 20,
    "repair_options": [],
    "merge_options": [],
}
CHECKED_OUTPUT = ["--index", "--md5", "--verify"]


class Plan:
    def __init__(self, config: dict) -> None:
        self.settings = checked_settings(config)
        self.out_dir = Path(str(self.settings["out_dir"])).resolve()
        self.warnings: list[str] = []
        self.by_table = {"cohort": self.repair_jobs(), "list": self.merge_jobs()}
        self.final_jobs = self.by_table["cohort"] + self.by_table["list"]
        self.refuse_overwrites()
        self.jobs = {job.name: job for final in self.final_jobs for job in [final, *final.shards]}
        for job in self.final_jobs:
            job.forget_if_outdated()
            for shard in [] if job.marker.exists() else job.shards:
                shard.forget_if_outdated()

    def markers_for(self, table: str) -> list[str]:
        if not self.settings[table]:
            raise WorkflowError(f"This target needs `{table}` in the config file.")
        return [str(job.marker) for job in self.by_table[table]]

    def refuse_overwrites(self) -> None:
        """Each run of mergeBam guards only its own inputs."""
        inputs = {path.resolve() for final in self.final_jobs for job in [final, *final.shards] for path in job.inputs}
        outputs = [job.output.resolve() for job in self.final_jobs]
        for output, count in Counter(outputs).items():
            if output in inputs or count > 1:
                raise WorkflowError(f"Writing {output} would overwrite an input or an output. Change out_dir or SM.")

    def read_table(self, *arguments: str) -> dict:
        script = Path(__file__).with_name("read-table.mjs")
        reader = subprocess.run(["node", str(script), *arguments], capture_output=True, encoding="utf-8")
        if reader.returncode != 0:
            raise WorkflowError(reader.stderr)
        table = json.loads(reader.stdout)
        self.warnings += table["warnings"]
        return table

    def repair_jobs(self) -> list[Job]:
        config, per_sample = self.settings["cohort"], self.settings["per_sample"]
        if not config:
            return []
        common = ["--mode", "flowcell-lane", "--config", str(config), "--outDir", str(self.out_dir), "--resume"]
        common += ["--perSample"] * per_sample + self.settings["repair_options"]
        units = self.read_table("cohort", str(config), str(self.out_dir), *["per-sample"] * per_sample)["units"]
        return [
            Job(
                "repair",
                common,
                inputs=[Path(row["path"]) for row in unit["rows"]],
                output=Path(unit["output"]),
                log=Path(unit["output"] + ".log"),
                gigabytes=unit["inputBytes"] / GIGABYTE,
                task=unit["task"],
                naming=[(row["sample"], row.get("centre"), row.get("library")) for row in unit["rows"]],
            )
            for unit in units
        ]

    def merge_jobs(self) -> list[Job]:
        samples: dict[str, list[dict]] = {}
        for row in self.read_table("list", str(self.settings["list"]))["rows"] if self.settings["list"] else []:
            if "/" in row["fields"]["SM"]:
                raise WorkflowError(f"{self.settings['list']}, row {row['row']}: SM names a file, and holds a /.")
            samples.setdefault(row["fields"]["SM"], []).append(row)
        return [self.sample_job(self.out_dir / f"{sample}.bam", rows) for sample, rows in samples.items()]

    def sample_job(self, output: Path, rows: list[dict]) -> Job:
        inputs = [Path(row["path"]).resolve() for row in rows]
        gigabytes = sum(path.stat().st_size for path in inputs) / GIGABYTE
        text, log, options = list_text(rows), Path(f"{output}.log"), self.settings["merge_options"]
        count = math.ceil(gigabytes / self.settings["shard_gigabytes"]) if all(map(has_index, rows)) else 1
        folder = self.out_dir / f".shards-{digest(output)}"
        # All shards name one list, since --addPG puts its name in their headers.
        own_list = WORK_DIR / f"{digest(output.name, text)}.tsv"

        def merge(target: Path, extra: list[str], share: float) -> Job:
            arguments = ["--list", str(own_list), "--out", str(target), *options, *extra]
            return Job("merge", arguments, inputs, target, Path(f"{target}.log"), share, {own_list: text})

        if count <= 1:
            return merge(output, CHECKED_OUTPUT, gigabytes)
        shards = [
            merge(folder / f"{shard}-of-{count}.bam", ["--shard", f"{shard}/{count}", "--verify"], gigabytes / count)
            for shard in range(1, count + 1)
        ]
        arguments = [word for shard in shards for word in ["--in", str(shard.output)]] + ["--out", str(output)]
        arguments += CHECKED_OUTPUT + [option for option in options if option in ("--csi", "--stats")]
        return Job("gather", arguments, [], output, log, gigabytes, shards=shards)


def checked_settings(config: dict) -> dict:
    unknown = [name for name in config if name not in DEFAULTS]
    if unknown:
        raise WorkflowError(f"The setting `{unknown[0]}` is unknown. Use: {', '.join(DEFAULTS)}.")
    settings = {**DEFAULTS, **config}
    if not settings["cohort"] and not settings["list"]:
        raise WorkflowError("Name a `cohort` or a `list` in a file given with --configfile.")
    if not isinstance(settings["per_sample"], bool):
        raise WorkflowError("`per_sample` must be true or false.")
    if not isinstance(settings["shard_gigabytes"], (int, float)) or settings["shard_gigabytes"] <= 0:
        raise WorkflowError("`shard_gigabytes` must be a number above 0.")
    for name in ("repair_options", "merge_options"):
        if not isinstance(settings[name], list):
            raise WorkflowError(f"`{name}` must be a list of words, such as [--headers, compatible].")
        settings[name] = [str(word) for word in settings[name]]
    return settings


def has_index(row: dict) -> bool:
    path = row["path"]
    stems = [path, path[: -len(".bam")]] if path.lower().endswith(".bam") else []
    return any(Path(stem + ending).exists() for stem in stems for ending in (".bai", ".csi"))


def list_text(rows: list[dict]) -> str:
    columns = list(dict.fromkeys(tag for row in rows for tag in row["fields"]))
    text = io.StringIO()
    writer = csv.DictWriter(text, ["BAM", *columns], delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows({"BAM": Path(row["path"]).absolute(), **row["fields"]} for row in rows)
    return text.getvalue()
