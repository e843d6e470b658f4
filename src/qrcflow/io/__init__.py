"""Users' files, and the HDF5 files of the workflow."""
