import numpy as np
from matplotlib.figure import Figure

from qrcflow.report.plots.paper import circuit
from qrcflow.simulators.ansatz import Ansatz
from qrcflow.simulators.quantum_reservoir import Circuit
from scripts.job import Job


def draw(job: Job) -> Figure:
    own = job.settings[Circuit]
    theta = np.zeros((own.layers, circuit.QUBITS, 3))
    return circuit.draw(Ansatz(theta, own.coupling, own.ring, own.entangler, own.encoding))
