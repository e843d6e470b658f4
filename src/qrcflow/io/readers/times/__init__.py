"""The time of each row: dates as people write them, and the step between rows."""
