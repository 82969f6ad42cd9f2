"""Test a run against itself, by Baarda's method: one model fits all its readings, and each fault is tried."""
