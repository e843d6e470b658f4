"""The state that each encoding prepares from the angles."""

import numpy as np

from qrcflow.core.types import Array


def tensor_product(factors: Array) -> Array:
    """(…, q, 2) → (…, 2^q), with factor 0 on the most significant bit."""
    product = factors[..., 0, :]
    for i in range(1, factors.shape[-2]):
        product = (product[..., None] * factors[..., i, None, :]).reshape(*factors.shape[:-2], -1)
    return product


def leading_amplitudes(angles: Array) -> Array:
    """(φ_0, …, φ_{q−1}, 1), normalised: (…, q) → (…, q + 1). The 1 keeps the size of φ."""
    amplitudes = np.concatenate([angles, np.ones_like(angles[..., :1])], axis=-1)
    return amplitudes / np.linalg.norm(amplitudes, axis=-1, keepdims=True)


def encoded_states(encoding: str, angles: Array) -> Array:
    """(samples, q) → (samples, 2^q) complex amplitudes.

    ry:        ⊗ RY(φ_i)|0⟩
    amplitude: `leading_amplitudes` on the first q + 1 basis states
    iqp:       exp(−i/2 (Σ φ_i Z_i + Σ φ_i φ_{i+1} Z_i Z_{i+1})) H^⊗q |0⟩
    """
    samples, qubits = angles.shape
    if encoding == "ry":
        return tensor_product(np.stack([np.cos(angles / 2), np.sin(angles / 2)], axis=-1)) + 0j
    if encoding == "amplitude":
        states = np.zeros((samples, 2**qubits), complex)
        states[:, : qubits + 1] = leading_amplitudes(angles)
        return states
    spin = np.array([1.0, -1.0])
    energy = angles[:, :1] * spin
    for i in range(1, qubits):
        field = angles[:, i, None] * (1 + angles[:, i - 1, None] * np.tile(spin, 2 ** (i - 1)))
        energy = (energy[..., None] + field[..., None] * spin).reshape(samples, -1)
    return np.exp(-0.5j * energy) / 2 ** (qubits / 2)
