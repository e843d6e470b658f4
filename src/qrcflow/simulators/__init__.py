"""The numerical kernels of the reservoirs: circuits, density matrices and sparse products."""
