# Snakemake puts file names and wildcards into shell commands. So it sees only digests, and never a user's text.


rule run_mergebam:
    input:
        lambda wildcards: [str(shard.marker) for shard in plan.jobs[wildcards.job].shards],
    output:
        str(WORK_DIR / "{job}.done"),
    threads: lambda wildcards: plan.jobs[wildcards.job].threads
    resources:
        mem_mb=lambda wildcards, attempt: attempt * plan.jobs[wildcards.job].memory_mb,
        runtime=lambda wildcards, attempt: attempt * plan.jobs[wildcards.job].minutes,
    run:
        plan.jobs[wildcards.job].run(threads)
