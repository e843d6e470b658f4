from qrcflow import reservoirs
from qrcflow.io import storage
from qrcflow.reservoirs.delays import Delayed
from qrcflow.reservoirs.qrc import MeasuredCircuit
from scripts.job import Job
from scripts.stored.problems import read_runs


def main(job: Job) -> None:
    run = next(run for run in read_runs(job) if run.seed == job.values["seed"])
    reservoir = reservoirs.build(job.settings, run.problem.training_inputs(), run.seed)
    inputs = run.series[:1]
    if isinstance(reservoir, Delayed):
        inputs, reservoir = reservoir.delayed(inputs), reservoir.inner
    assert isinstance(reservoir, MeasuredCircuit)
    storage.write_text(job.outputs[0], reservoir.quantum.to_qasm(reservoir.angles(inputs)[0]))
