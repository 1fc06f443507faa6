"""Has anything changed, and which level is true."""
