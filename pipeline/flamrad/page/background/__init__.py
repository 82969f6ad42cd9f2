"""Reductions, reports and exports, made in a process of their own."""
