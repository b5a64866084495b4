# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and runtime; see docs/clusters.md.
executor: slurm
jobs: 50                  # Slurm jobs in the queue at once
latency-wait: 60
local-cores: 2            # instances, checks and tables run on the submitting machine

# One Slurm job takes up to 20 runs, one after another. With more `cores` it would ask for more
# CPUs and less time, but the executor would still start one run at a time.
cores: 1
groups:
  cutting_plane: bounds
  tour: tours
  exact: proofs
group-components:
  bounds: 20
  tours: 20
  proofs: 20

# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# resources:
#   gurobi_tokens: 8
