"""Large sparse matrices, for the echo state network."""
