# snakemake --profile profiles/generic, for PBS, SGE or LSF. Set the queue and the account here;
# empty ones are the cluster's defaults. On SGE, also name the site's shared-memory environment.
cluster-generic-submit-cmd: >-
  "$QRCFLOW_PYTHON" "$QRCFLOW_ROOT/profiles/generic/scheduler.py" submit
  --queue "" --account "" --parallel-environment smp
  --threads {threads} --megabytes {resources.mem_mb} --minutes {resources.runtime}
cluster-generic-status-cmd: >-
  "$QRCFLOW_PYTHON" "$QRCFLOW_ROOT/profiles/generic/scheduler.py" status
__use_yte__: true
__definitions__: [import os]
cluster-generic-cancel-cmd: '?"bkill" if "LSF_ENVDIR" in os.environ else "qdel"'

executor: cluster-generic
jobs: 100
retries: 2        # each with twice the memory and time
latency-wait: 60  # seconds for a node's files to appear on the shared file system
local-cores: 2    # for scores, statistics, tables and figures, which stay on the login node
group-components: {series: 8, features: 8, readout: 8}  # small jobs per cluster job
max-status-checks-per-second: 2
