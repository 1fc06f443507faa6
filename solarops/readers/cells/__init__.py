"""From a cell to a value: dates, numbers, units, and the words that name variables."""
