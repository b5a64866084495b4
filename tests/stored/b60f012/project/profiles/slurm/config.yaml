# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and runtime; see docs/clusters.md.
executor: slurm
jobs: 50                  # Slurm jobs in the queue at once
latency-wait: 60
local-cores: 2            # instances, checks and tables run on the submitting machine

# Each run is a Slurm job of its own. In a group, one failure would cost the others their results.

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# resources:
#   gurobi_tokens: 8
