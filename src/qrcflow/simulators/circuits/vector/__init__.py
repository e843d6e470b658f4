"""The compiled simulator of state vectors: layers → passes → kernel."""
