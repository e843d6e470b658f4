"""One module per rule, each with `main(job)`: read, call the library, write."""
