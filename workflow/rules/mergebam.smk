# Snakemake puts file names and wildcards into shell commands. So it sees only digests, and never a table's text.
# The job itself makes the marker. With touch(), Snakemake would trust a scheduler that reports success wrongly.


rule run_mergebam:
    input:
        lambda wildcards: Job.load(wildcards.job).markers_before,
    output:
        str(WORK_DIR / "{job}.done"),
    params:
        command=lambda _: command_of(config),
        files=lambda wildcards: Job.load(wildcards.job).arguments,
    threads: lambda wildcards: Job.load(wildcards.job).threads
    resources:
        mem_mb=lambda wildcards, attempt: attempt * Job.load(wildcards.job).memory_mb,
        runtime=lambda wildcards, attempt: attempt * Job.load(wildcards.job).minutes,
    shell:
        "{params.command:q} {params.files:q} --threads {threads} && touch {output:q}"
