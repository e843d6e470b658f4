"""Do one job: from the cache or by its script, with a log and a plain message if it fails."""

import argparse
import errno
import json
import logging
import os
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from running.reuse import CACHE, Reuse, forget_if_forced
from running.state import OWNER
from running.workers import Worker


def parse_arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    parser.add_argument("script", help="a file of workflow/, such as scripts/ridge.py")
    parser.add_argument("--threads", required=True)
    parser.add_argument("--log", required=True)
    parser.add_argument("--input", nargs="+", action="append", default=[], help="NAME FILE ...")
    parser.add_argument("--output", nargs="+", type=Path)
    return parser.parse_args(words)


def named_inputs(arguments: argparse.Namespace) -> dict[str, list[Path]]:
    return {name: list(map(Path, paths)) for name, *paths in arguments.input}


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
    """Everything goes to the log; to the terminal too, unless the logger plugin reads the log."""
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.CRITICAL if os.environ.get("QRCFLOW_QUIET") else logging.INFO)
    terminal.setFormatter(logging.Formatter("%(job)s: %(message)s", defaults={"job": output}))
    log = logging.getLogger("qrcflow")
    log.setLevel(logging.DEBUG)
    log.addHandler(terminal)
    # A full disk must not bury the message that says so.
    logging.raiseExceptions = False
    with suppress(OSError):
        log.addHandler(logging.FileHandler(path, "w", encoding="utf-8"))
    warnings.showwarning = lambda message, *_, **__: log.warning(
        "Warning: %s", " ".join(str(message).split())
    )
    return log


class Warnings(logging.Handler):
    """Kept with a result, to be said again when it is taken from the cache."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage())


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


def run_script(
    script: str,
    inputs: dict[str, list[Path]],
    outputs: list[Path],
    recipe: Any,
    earlier_seeds: Callable[[], dict[int, tuple[Path, int]]] = dict,
) -> ModuleType:
    name = script.removesuffix(".py").replace("/", ".")
    kind = name.removeprefix("scripts.")
    job = import_module("scripts.job").Job(kind, inputs, outputs, recipe, earlier_seeds)
    module = import_module(name)
    module.main(job)
    return module


def run(script: str, inputs: dict[str, list[Path]], outputs: list[Path], recipe: Any) -> None:
    log = logging.getLogger("qrcflow")
    forget_if_forced(recipe["family"])
    with ExitStack() as cleanup:
        cleanup.enter_context(CACHE.turn(recipe["family"]))
        remove_beside(outputs, ".partial")
        cleanup.callback(remove_beside, outputs, ".partial")
        reuse = Reuse(recipe, [path for paths in inputs.values() for path in paths], outputs)
        if entry := reuse.restore():
            log.debug("Taken from the cache")
            for message in entry.facts["warnings"]:
                log.warning("%s", message)
        else:
            if os.environ.get("QRCFLOW_ON_CLUSTER"):
                use_private_numba_cache(cleanup)
            log.addHandler(said := Warnings())
            module = run_script(script, inputs, outputs, recipe, reuse.earlier_seeds)
            # The cache holds only a rule's outputs, so a script that writes more must opt out.
            if getattr(module, "CACHED", True):
                reuse.keep(said.messages)
        remove_beside(outputs, ".previous")


def main(worker: Worker | None) -> int:
    # Not sys.stdin, which in a worker is still set up for the server's pipe.
    with open(0, "rb", closefd=False) as stream:
        arguments, recipe = parse_arguments(), json.load(stream)
    log = start_log(arguments.log, arguments.output[0])
    log.debug("Recipe: %s", json.dumps(recipe))
    started, status = time.perf_counter(), 0
    for watch in [stop_if_superseded, *([worker.stop_with_client] if worker else [])]:
        threading.Thread(target=watch, daemon=True).start()
    try:
        run(arguments.script, named_inputs(arguments), arguments.output, recipe)
        log.debug("Done in %.2f s", time.perf_counter() - started)
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        log.error("Error: %s", explain(error, arguments.output[0], arguments.log))
        if worker:
            worker.finish(1)
        os._exit(1)  # HDF5 crashes on tidying up a file that it could not write.
    if worker:
        worker.finish(status)
    return status
