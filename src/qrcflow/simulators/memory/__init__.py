"""Reservoirs whose quantum state carries over from one input to the next.

Qubit 0 is the most significant bit, Z|0⟩ = |0⟩, σ⁻ = |0⟩⟨1|, and the first state is |0…0⟩.
"""
