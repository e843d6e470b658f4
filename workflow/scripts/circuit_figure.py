import numpy as np

from qrcflow.plots.paper.circuit import QUBITS, draw
from qrcflow.plots.style import save
from qrcflow.quantum.ansatz import Ansatz
from scripts.job import Job


def main(job: Job) -> None:
    circuit = dict(job.settings["circuit"])
    save(draw(Ansatz(np.zeros((circuit.pop("layers"), QUBITS, 3)), **circuit)), job.outputs[0])
