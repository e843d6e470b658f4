"""Run one job: its recipe comes on standard input, its paths as arguments."""

import argparse
import errno
import gc
import json
import logging
import os
import sys
import threading
import time
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path

OWNER = Path(".snakemake/qrcflow/owner")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script", help="a file of workflow/, such as scripts/ridge.py")
    parser.add_argument("--threads", required=True)
    parser.add_argument("--log", required=True)
    parser.add_argument("--input", nargs="+", action="append", default=[], help="NAME FILE ...")
    parser.add_argument("--output", nargs="+", type=Path)
    return parser.parse_args()


def limit_threads(threads: str) -> None:
    """Before NumPy loads. BLAS gets one thread, since its rounding depends on how many it has."""
    os.environ.update(OMP_NUM_THREADS=threads, NUMBA_NUM_THREADS=threads)
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = "1"


def use_private_numba_cache(cleanup: ExitStack) -> None:
    """Numba numbers its cache files without a lock, so nodes with unlike CPUs would mix them up."""
    from tempfile import TemporaryDirectory

    os.environ["NUMBA_CACHE_DIR"] = cleanup.enter_context(TemporaryDirectory(prefix="numba-"))


def stop_if_superseded() -> None:
    """A job that outlives a killed run must not overwrite what the next run makes."""
    owners = set[bytes]()
    while len(owners) < 2:
        time.sleep(0.5 * len(owners))
        try:
            owners.add(OWNER.read_bytes())
        except OSError:
            return
    os._exit(1)


def remove_beside(outputs: list[Path], ending: str) -> None:
    for output in outputs:
        for path in output.parent.iterdir():
            if path.name.startswith(f".{output.name}.") and path.name.endswith(ending):
                path.unlink(missing_ok=True)


def start_log(path: str, output: Path) -> logging.Logger:
    """Everything goes to the log; progress and errors go to the terminal too."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO)
    terminal.setFormatter(logging.Formatter("%(job)s: %(message)s", defaults={"job": output}))
    log = logging.getLogger("qrcflow")
    log.setLevel(logging.DEBUG)
    log.addHandler(terminal)
    # A full disk must not bury the message that says so.
    logging.raiseExceptions = False
    with suppress(OSError):
        log.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))
    return log


def explain(error: Exception, output: Path, log_path: str) -> str:
    from qrcflow.errors import QrcflowError

    if isinstance(error, QrcflowError):
        return str(error)
    if isinstance(error, MemoryError):
        return f"there is not enough free memory to make {output}."
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{error.filename or output}: no space left to write it. Free some and run again."
    logging.getLogger("qrcflow").debug("Failed", exc_info=error)
    cause = f"{type(error).__name__}: {error}".splitlines()[0]
    return f"{output} could not be made ({cause}). The details are in {log_path}."


def run(script: str, inputs: dict[str, list[Path]], outputs: list[Path], recipe: dict) -> None:
    module = script.removesuffix(".py").replace("/", ".")
    with ExitStack() as cleanup:
        if os.environ.get("QRCFLOW_ON_CLUSTER"):
            use_private_numba_cache(cleanup)
        remove_beside(outputs, ".partial")
        job = import_module("scripts.job").Job(
            module.removeprefix("scripts."), inputs, outputs, recipe
        )
        import_module(module).main(job)
        remove_beside(outputs, ".previous")


def main() -> int:
    arguments, recipe = parse_arguments(), json.load(sys.stdin)
    limit_threads(arguments.threads)
    sys.path.insert(1, str(Path(__file__).parents[1] / "src"))
    log = start_log(arguments.log, arguments.output[0])
    log.debug("Recipe: %s", json.dumps(recipe))
    started = time.perf_counter()
    threading.Thread(target=stop_if_superseded, daemon=True).start()
    try:
        inputs = {name: list(map(Path, paths)) for name, *paths in arguments.input}
        run(arguments.script, inputs, arguments.output, recipe)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        log.error("Error: %s", explain(error, arguments.output[0], arguments.log))
        os._exit(1)  # HDF5 crashes on tidying up a file that it could not write.
    log.debug("Done in %.2f s", time.perf_counter() - started)
    return 0


if __name__ == "__main__":
    # Most jobs are mostly imports, and hunting for cycles among those takes a quarter of the time.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)
