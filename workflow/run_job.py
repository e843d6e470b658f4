"""Run one job: its recipe comes on standard input, its paths as arguments."""

import os
import sys

from running import client


def limit_threads(threads: str) -> None:
    """Before NumPy loads. BLAS gets one thread, since its rounding depends on how many it has."""
    os.environ.update(OMP_NUM_THREADS=threads, NUMBA_NUM_THREADS=threads)
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"


def find_qrcflow() -> None:
    """Beside the workflow in a checkout, and around it once installed."""
    from importlib.util import find_spec
    from pathlib import Path

    project = Path(__file__).absolute().parents[1]
    sys.path.insert(1, str(project / "src"))
    if not find_spec("qrcflow"):  # Conda's Python gets qrcflow, but none of the packages beside it.
        sys.path.append(str(project.parents[1]))
        __import__("qrcflow")
        sys.path.pop()


def main() -> int:
    is_server = sys.argv[1] == "--serve"
    threads = "1" if is_server else sys.argv[sys.argv.index("--threads") + 1]
    # A worker's libraries were loaded for one thread.
    if not is_server and threads == "1" and (status := client.delegate()) is not None:
        return status

    # Imported only now, since the lines above are all that most calls run.
    import gc

    # Most jobs are mostly imports, and hunting for cycles among those takes a quarter of the time.
    gc.set_threshold(100_000)
    limit_threads(threads)
    find_qrcflow()

    from running import execution, workers

    worker = workers.serve(int(sys.argv[2])) if is_server else None
    limit_threads(threads)
    status = execution.main(worker)
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(main())
