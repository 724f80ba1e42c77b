#!/usr/bin/env bash
# Cancels jobs by the IDs that sbatch --parsable gave, such as 77 or 77;other. Snakemake waits only two seconds, so
# there is one call for each cluster.
declare -A jobs_on
for id; do
  IFS=';' read -r job cluster <<<"$id"
  jobs_on[--clusters=$cluster]+=" $job"
done
for option in "${!jobs_on[@]}"; do
  read -ra words <<<"${option%--clusters=} ${jobs_on[$option]}"
  scancel "${words[@]}"
done
