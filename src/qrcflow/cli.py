"""The `qrcflow` command: Snakemake on the packaged workflow, in the current folder."""

import json
import os
import runpy
import sys
from pathlib import Path

from qrcflow import __version__
from qrcflow.core.project import PROJECT

SNAKEFILE = str(PROJECT / "Snakefile")

_HELP = """\
usage: qrcflow [TARGET ...] [SNAKEMAKE OPTION ...]
       qrcflow init
       qrcflow debug TARGET [OPTION ...]

Quantum reservoir computing on chaotic systems. Builds the targets in the current folder,
with the settings of its config.yaml if it has one. `init` writes a commented one.
`debug` runs one file's job in this process, for a debugger.

targets:
  paper                              the paper's figures and tables (the default)
  reproduction                       the paper's numbers beside ours
  studies                            the controls and sweeps, and the verdict
  verdict                            which of the paper's claims hold
  forecast --config data=FILE        forecast the series in your own file
  compare --config reservoir=FILE.py:NAME
                                     judge your reservoir, or a .qasm file; add data=FILE for
                                     your own series in place of the standard tasks
  figures/NAME.pdf                   conditioning, l96_mse, swe_significance, swe_lead_time,
                                     circuit, swe_pod or a study; also .png and .svg
  figures/VARIANT/NAME.pdf           the same for a variant, such as `published`
  results/VARIANT/tables/STUDY.md    a study's table; also .tex and .csv
  results/VARIANT/scores/STUDY.csv   a study's score for each seed

Options go to Snakemake (`snakemake --help` has them all), after the targets:
  -n                                 show what would run
  --cores N                          use at most N cores
  --config KEY=VALUE                 override a setting, such as readout.alpha=0.1
  --configfile FILE                  override several
  --profile slurm                    run on a cluster; `generic` is for PBS, SGE and LSF
  --report report.html               gather the built targets in one HTML file
"""


def _init() -> None:
    defaults = (PROJECT / "config.yaml").read_bytes()
    try:
        with Path("config.yaml").open("xb") as file:
            file.write(defaults)
    except FileExistsError:
        sys.exit("Error: config.yaml exists already. Move it away to get a new one.")
    except OSError as error:
        sys.exit(f"Error: config.yaml cannot be written: {error.strerror}.")
    print("Wrote config.yaml. Edit it, then run `qrcflow`.")


def _profile(name: str) -> str:
    """The first profile of that name: in this folder, the user's, the site's, or ours."""
    from snakemake.cli import get_appdirs, get_profile_dir

    folders = ("", get_appdirs().user_config_dir, get_appdirs().site_config_dir)
    paths = [Path(folder, name) for folder in folders]
    paths.append(PROJECT / "profiles" / name.removeprefix("profiles/"))
    return next((str(path) for path in paths if get_profile_dir(str(path))), name)


def _with_profile_paths(arguments: list[str]) -> list[str]:
    found = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        if before == "--profile":
            argument = _profile(argument)
        elif argument.startswith("--profile="):
            argument = f"--profile={_profile(argument.removeprefix('--profile='))}"
        found.append(argument)
    return found


def _nested(pair: str) -> str:
    """a.b=1 as a={"b": "1"}, since Snakemake takes no dotted key."""
    import yaml

    from qrcflow.core.nested import nest

    key, is_pair, text = pair.partition("=")
    first, is_dotted, rest = key.partition(".")
    if not (is_pair and is_dotted):
        return pair
    try:
        value = yaml.load(text, yaml.BaseLoader)  # All text, as Snakemake reads nested values.
    except yaml.YAMLError:
        sys.exit(f"Error: --config {pair}: the value is not valid YAML.")
    return f"{first}={json.dumps(nest({rest: value}), ensure_ascii=False)}"


def _with_nested_config(arguments: list[str]) -> list[str]:
    """Gather the pairs of every --config in one, since Snakemake would keep only the last."""
    others: list[str] = []
    pairs: list[str] = []
    in_config = False
    for index, argument in enumerate(arguments):
        if argument == "--":
            return [*_with_nested_config(arguments[:index]), *arguments[index:]]
        option, _, attached = argument.partition("=")
        if option in ("--config", "-C"):
            in_config = True
            if attached:
                pairs.append(attached)
        elif in_config and not argument.startswith("-"):
            pairs.append(argument)
        else:
            in_config = False
            others.append(argument)
    return [*others, "--config", *map(_nested, pairs)] if pairs else others


def _run_snakemake(arguments: list[str]) -> None:
    from snakemake.cli import main as snakemake

    if name := os.environ.get("SNAKEMAKE_PROFILE"):
        os.environ["SNAKEMAKE_PROFILE"] = _profile(name)
    # Through sys.argv, because profiles/default looks there for the other profiles.
    sys.argv[1:] = ["--snakefile", SNAKEFILE, *_with_profile_paths(_with_nested_config(arguments))]
    snakemake()


def main() -> None:
    arguments = sys.argv[1:]
    if {"-h", "--help"} & set(arguments):
        print(_HELP, end="")
    elif arguments == ["--version"]:
        print(f"qrcflow {__version__}")
    elif arguments == ["init"]:
        _init()
    elif arguments[:1] == ["init"]:
        sys.exit("Error: `qrcflow init` takes no arguments. It writes to the current folder.")
    elif arguments[:1] == ["debug"]:
        sys.argv[1:], sys.path[0] = arguments[1:], str(PROJECT / "workflow")
        runpy.run_path(str(PROJECT / "workflow/debug_job.py"), run_name="__main__")
    else:
        _run_snakemake(arguments)
