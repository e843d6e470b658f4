"""From a file's bytes to text cells or named arrays, with one module for each kind of file."""
