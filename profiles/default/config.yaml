# Snakemake finds this beside the Snakefile, and its keys win over those of `--profile`.
cores: all
# After a kill, the same command picks up where it stopped.
rerun-incomplete: true
# The default scheduler solves an integer program per round, which takes longer than most jobs.
scheduler: greedy
