"""The jobs of the target `compare`."""
