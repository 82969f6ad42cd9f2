"""What the cells of a column hold: numbers, clock times, gaps and codes."""
