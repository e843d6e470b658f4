"""Imports Snakemake once, and forks a fresh process for each run that harness.py asks for.

Importing it is two thirds of a small run. Requests come as lines of JSON, and exit codes go back.
"""

import json
import os
import runpy
import sys

import snakemake.cli


def serve():
    """Returns in each child, with its request."""
    for line in sys.stdin:
        if not (child := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


if __name__ == "__main__":
    snakemake.cli.get_argument_parser()  # loads the plugins
    request = serve()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(request["output"], os.O_WRONLY | os.O_APPEND), 1)
    os.dup2(1, 2)
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["environment"])
    # As `python -m snakemake` would have them.
    sys.path[0], sys.argv[1:] = request["folder"], request["arguments"]
    runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
