"""Each change reruns what depends on it, and nothing else."""

import shutil

import pytest

from harness import Workdir, copy_project
from qrcflow.simulators.installed import has_qsim

FIGURE = "figures/conditioning.pdf"
SCORES = "results/default/scores/conditioning.csv"
SUMMARIES = {
    FIGURE,
    "results/default/statistics/conditioning.h5",
    "results/default/scores/conditioning.h5",
    SCORES,
}


def cells(stages, sizes, models):
    return {
        f"results/default/{stage}/l96/{size}/{model}.h5"
        for stage in stages
        for size in sizes
        for model in models
    }


def append(path, text):
    path.write_text(path.read_text() + text)


def test_lorenz96_settings(tmp_path):
    work, config = Workdir(tmp_path), {"l96": {"sizes": [4]}}
    both, stages = ["qrc", "esn"], ["features", "conditioning"]
    work.run(FIGURE, config=config)
    assert (
        work.rebuilt(FIGURE, config=config | {"swe": {"grid": 20}, "readout": {"alpha": "1e0"}})
        == set()
    )

    config |= {"readout": {"alpha": 0.5}}
    before = float(work.rows(SCORES)[0]["value"])
    assert work.rebuilt(FIGURE, config=config) == SUMMARIES
    # These rows are wide, so κ = 1 + σ²_max / α.
    assert float(work.rows(SCORES)[0]["value"]) - 1 == pytest.approx(2 * (before - 1))
    config |= {"circuit": {"coupling": 0.1}}
    assert work.rebuilt(FIGURE, config=config) == SUMMARIES | cells(stages, [4], ["qrc"])
    config |= {"l96": {"sizes": [4, 5]}}
    added = cells(stages, [5], both) | {"results/default/trajectory/l96/5.h5"}
    assert work.rebuilt(FIGURE, config=config) == SUMMARIES | added
    config |= {"l96": {"sizes": [5]}}
    assert work.rebuilt(FIGURE, config=config) == SUMMARIES
    assert {row["size"] for row in work.rows(SCORES)} == {"5"}


@pytest.mark.slow
def test_shallow_water_settings(tmp_path):
    work, target = Workdir(tmp_path), "results/default/scores/block_b.csv"

    def stages(**config):
        names = [name.split("/") for name in work.rebuilt(target, config=config)]
        return {" ".join([name[2], *name[4:]]).partition("+")[0] for name in names} - {"scores"}

    work.run(target)
    circuit = {"coupling": 0.1}
    assert stages(circuit=circuit) == {"features 3 qrc.h5", "ridge 3 qrc"}
    swe = {"correction": "truncated"}
    assert stages(circuit=circuit, swe=swe) == {"ridge 3 qrc", "ridge 3 esn", "ridge 3 physics"}
    assert {name.split()[1] for name in stages(circuit=circuit, swe=swe | {"modes": [2, 3]})} == {
        "2"
    }


@pytest.mark.slow
@pytest.mark.skipif(not has_qsim(), reason="It edits the qsim back end")
def test_code_and_comments(tmp_path):
    project = copy_project(tmp_path / "project")
    work, config = Workdir(tmp_path / "work", project), {"l96": {"sizes": [4]}}
    work.run(FIGURE, config=config)
    append(project / "config.yaml", "# A comment.\n")
    append(project / "src/qrcflow/reservoirs/esn.py", '# A comment.\n"""A docstring."""\n')
    append(project / "src/qrcflow/simulators/numba_kernel.py", "UNUSED = 1\n")
    assert work.rebuilt(FIGURE, config=config) == set()
    append(project / "src/qrcflow/report/plots/style.py", "UNUSED = 1\n")
    assert work.rebuilt(FIGURE, config=config) == {FIGURE}
    for module in ("circuit", "qsim_binding"):
        append(project / f"src/qrcflow/simulators/{module}.py", "UNUSED = 1\n")
        expected = SUMMARIES | cells(["features", "conditioning"], [4], ["qrc"])
        assert work.rebuilt(FIGURE, config=config) == expected


@pytest.mark.slow
def test_deleted_intermediates_or_records_hide_no_change(tmp_path):
    work, target = Workdir(tmp_path), SCORES
    seen = set()
    for forcing, deleted in [
        (8, []),
        (9, ["trajectory", "features", "conditioning"]),
        (10, ["../../.snakemake"]),
    ]:
        for name in deleted:
            shutil.rmtree(tmp_path / "results/default" / name)
        work.run(target, config={"l96": {"sizes": [4], "forcing": forcing}})
        seen.add(work.rows(target)[0]["value"])
    assert len(seen) == 3
