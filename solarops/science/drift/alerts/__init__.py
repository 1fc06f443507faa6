"""What people are told: when an alert opens and closes, and what it says."""
