"""Run one job: its recipe comes on standard input, its paths as arguments."""

import argparse
import json
import logging
import os
import sys
import time
from importlib import import_module
from pathlib import Path


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", required=True)
    parser.add_argument("--log", required=True)
    parser.add_argument("--input", nargs="*", type=Path)
    parser.add_argument("--output", nargs="+", type=Path)
    return parser.parse_args()


def limit_threads(threads: str) -> None:
    """Before NumPy loads. BLAS gets one thread, since its rounding depends on how many it has."""
    os.environ.update(OMP_NUM_THREADS=threads, NUMBA_NUM_THREADS=threads)
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"


def start_log(path: str, output: Path) -> logging.Logger:
    """Everything goes to the log; progress and errors go to the terminal too."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter("%(job)s: %(message)s", defaults={"job": output}))
    log = logging.getLogger("qrcflow")
    log.setLevel(logging.DEBUG)
    log.addHandler(terminal)
    log.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))
    logging.raiseExceptions = False  # A full disk must not bury the message that says so.
    return log


def main() -> int:
    arguments, recipe = parse_arguments(), json.load(sys.stdin)
    limit_threads(arguments.threads)
    sys.path.insert(1, str(Path(__file__).parents[1] / "src"))
    log = start_log(arguments.log, arguments.output[0])
    log.debug("Recipe: %s", json.dumps(recipe))
    started = time.perf_counter()

    from qrcflow.errors import QrcflowError
    from scripts.job import Job

    try:
        script = import_module(f"scripts.{recipe['script']}")
        script.main(Job(arguments.input, arguments.output, recipe))
    except QrcflowError as error:
        log.error("Error: %s", error)
    except MemoryError:
        log.error("Error: there is not enough free memory to make %s.", arguments.output[0])
    except Exception:
        log.exception("Failed")
    else:
        log.debug("Done in %.2f s", time.perf_counter() - started)
        return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())
