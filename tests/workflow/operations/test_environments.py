"""Machines without qsim, and Snakemake in environments other than ours."""

import json
import os
import sys

import h5py
import numpy as np
import pytest
from operating import FEATURES, TINY, call, install

from harness import ROOT, Workdir
from qrcflow import QuantumReservoir
from qrcflow.simulators import installed

MODULE = f"""
module qrc:
    snakefile: {str(ROOT / "Snakefile")!r}

use rule * from qrc
"""
# Its environments hold one command, a `python` that notes each call.
MOCK_CONDA = """
here=$(dirname "$0")
case $1 in
info) echo '{"conda_prefix": "'$here/..'", "platform": "linux-64"}';;
--version) echo conda 25.1.0;;
config) echo '{"get": {"channel_priority": "strict"}}';;
env) eval prefix=\\${$#}; mkdir -p "$prefix/bin"; cp "$here/noting" "$prefix/bin/python";;
esac
"""


def with_conda(folder):
    (folder / "bin").mkdir()
    noting = f'echo "$2" >> {folder}/in_conda; exec {sys.executable} "$@"'
    activate = "PATH=$1/bin:$PATH"
    return os.environ | install(folder / "bin", conda=MOCK_CONDA, activate=activate, noting=noting)


def without(folder, *packages):
    """An environment in which neither Snakemake nor its jobs find these packages."""
    hide = f"import sys; sys.modules.update(dict.fromkeys({packages}))"
    (folder / "sitecustomize.py").write_text(hide)
    return os.environ | {"PYTHONPATH": str(folder)}


def test_without_qsim_the_library_warns_and_uses_numba(monkeypatch):
    monkeypatch.setattr(installed, "has_qsim", lambda: False)
    with pytest.warns(RuntimeWarning, match="qsim is not installed"):
        reservoir = QuantumReservoir(3)
    assert reservoir.backend == "numba"
    assert reservoir.probabilities([[0.3, 1.1, 2.5]])[0, 0] == pytest.approx(0.246313, abs=1e-6)


@pytest.mark.slow
def test_without_qsim_jobs_run_on_numba_and_their_files_say_so(tmp_path, clean_build):
    folder, shell = Workdir(tmp_path / "work"), without(tmp_path, "qsimcirq")
    printed = call(*folder.command(FEATURES, base=TINY), env=shell)
    assert printed.count(installed.NO_QSIM) == 1
    with h5py.File(folder.path / FEATURES) as made, h5py.File(clean_build.path / FEATURES) as usual:
        assert json.loads(made.attrs["settings"])["circuit"]["backend"] == "numba"
        np.testing.assert_allclose(made["features"], usual["features"], atol=1e-6)

    sweep = {"studies": {"l96": {"sweep": {"circuit.backend": ["qsim", "numba"]}}}}
    command = folder.command("results/default/scores/l96.csv", "-n", base=TINY, config=sweep)
    assert "sweep.circuit.backend names qsim" in call(*command, env=shell, ok=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sdm", "apptainer"], "does not support --sdm apptainer"),
        ([], "lacks h5py, numba. Use `"),
    ],
)
def test_snakemake_alone_is_told_what_to_do(options, message, tmp_path):
    command = Workdir(tmp_path / "work").command(FEATURES, *options)
    printed = call(*command, env=without(tmp_path, "h5py", "numba"), ok=False)
    assert message in printed.splitlines()[-1]


@pytest.mark.slow
def test_another_workflow_may_use_conda_for_its_own_rules(tmp_path):
    (tmp_path / "Snakefile").write_text(MODULE)
    target = "results/default/trajectory/l96/5.h5"
    command = (sys.executable, "-m", "snakemake", target, "--cores", "1", "--sdm", "conda")
    printed = call(*command, cwd=tmp_path, env=with_conda(tmp_path))
    assert "qrcflow ignores --sdm conda" in printed
    assert (tmp_path / target).exists()
    assert not (tmp_path / "in_conda").exists()


@pytest.mark.slow
def test_jobs_run_in_the_conda_environment_and_share_no_result_with_another(built, tmp_path):
    target = "results/default/trajectory/l96/4.h5"
    call(*built.command(target, "--sdm", "conda", base=TINY), env=with_conda(tmp_path))
    assert (tmp_path / "in_conda").read_text() == "scripts/trajectory.py\n"
    assert "from the cache" not in (built.path / "logs/default/trajectory/l96/4.h5.log").read_text()
