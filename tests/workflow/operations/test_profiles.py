"""Which profile the `qrcflow` command takes, and whose settings win."""

import sys

import pytest
import snakemake.cli
from snakemake.utils import available_cpu_count

from harness import ROOT
from qrcflow import cli


@pytest.fixture
def options(tmp_path, monkeypatch):
    """What Snakemake makes of a `qrcflow` command line, for a user with the given profiles."""
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    parsed = []
    monkeypatch.setattr(
        snakemake.cli, "main", lambda: parsed.append(snakemake.cli.parse_args(None)[1])
    )

    def parse(*arguments, **profiles):
        for name, text in profiles.items():
            folder = tmp_path / snakemake.cli.get_appdirs().user_config_dir / name
            folder.mkdir(parents=True)
            (folder / "config.yaml").write_text(text)
        monkeypatch.setattr(sys, "argv", ["qrcflow", *map(str, arguments)])
        cli.main()
        return parsed.pop()

    return parse


def test_a_users_profile_is_taken_before_the_packaged_one(options, tmp_path):
    (tmp_path / "slurm").mkdir()  # A folder of logs is no profile.
    assert options("--profile", "slurm").retries == 2
    assert options("--profile=slurm").retries == 2
    assert options("--profile", "slurm", slurm="retries: 7").retries == 7
    both = options("--profile", "profiles/slurm", "--profile", "slurm")
    assert (both.executor, both.retries) == ("slurm", 7)


def test_the_defaults_fill_only_what_is_left_open(options, monkeypatch):
    for arguments in ([], ["--profile", "slurm"], ["--profile", ROOT / "profiles/default"]):
        ours = options(*arguments)
        assert (ours.cores, ours.scheduler) == (available_cpu_count(), "greedy")
        assert ours.rerun_incomplete
    site = options("--profile", "site", site="{cores: 77, scheduler: ilp, rerun-incomplete: false}")
    assert (site.cores, site.scheduler, site.rerun_incomplete) == (77, "ilp", False)
    assert options("--profile", "site", "--cores", "5").cores == 5
    assert options("-j3").cores is None, "Snakemake then takes --jobs for --cores"
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "site")
    assert options().cores == 77
