"""What people decide: stations, answers, reviews, operators and backups."""
