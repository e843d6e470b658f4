# snakemake --profile profiles/slurm. Set these two; each job works out the rest from its size.
default-resources:
  slurm_partition: null  # null is the cluster's default
  slurm_account: null    # null is your default

executor: slurm
jobs: 100
retries: 2        # each with twice the memory and time
latency-wait: 60  # seconds for a node's files to appear on the shared file system
group-components: {series: 8, features: 8, readout: 8}  # small jobs per cluster job
# The plugin runs a group's jobs in turn, so a group asks for one core and the sum of their times.
# The light jobs that stay on the login node take turns too.
resources: {slots: 1}
set-resource-scopes: {slots: local}
