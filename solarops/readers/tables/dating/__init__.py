"""The date and time of each row, and the checks of what was guessed about them."""
