"""The figures of a user's data file."""
