"""Check the user's tables and turn them into arrays, and give results back in the same form."""
