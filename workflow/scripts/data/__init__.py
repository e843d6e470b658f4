"""The jobs of a user's data file."""
