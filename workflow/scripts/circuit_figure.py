import numpy as np

from qrcflow.report.plots.paper.circuit import QUBITS, draw
from qrcflow.report.plots.style import save
from qrcflow.simulators.ansatz import Ansatz
from scripts.job import Job


def main(job: Job) -> None:
    circuit = dict(job.settings["circuit"])
    save(draw(Ansatz(np.zeros((circuit.pop("layers"), QUBITS, 3)), **circuit)), job.outputs[0])
