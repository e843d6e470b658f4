"""The quantum circuit and the back ends that simulate it."""
