"""The compiled simulator of density matrices, in the Pauli basis: blocks → passes → kernel."""
