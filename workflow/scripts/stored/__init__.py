"""Read and write what jobs pass to each other."""
