"""The recurrent matrix of an echo state network: its products and its spectral radius."""
