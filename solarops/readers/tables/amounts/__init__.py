"""From a variable's cells to its values: numbers, units, marks, and hours into days."""
