"""From text cells to columns of numbers: the header, the data, the series and their gaps."""
