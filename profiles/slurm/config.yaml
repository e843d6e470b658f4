# snakemake --profile profiles/slurm. Set these two; each job works out the rest from its size.
default-resources:
  slurm_partition: null  # null is the cluster's default
  slurm_account: null    # null is your default

executor: slurm
jobs: 100
retries: 2        # each with twice the memory and time
latency-wait: 60  # seconds for a node's files to appear on the shared file system
local-cores: 2    # for scores, statistics, tables and figures, which stay on the login node
group-components: {series: 8, features: 8, readout: 8}  # small jobs per cluster job
