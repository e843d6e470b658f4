"""From Qiskit, Cirq and OpenQASM 3 to the gate list, with their own decompositions."""
