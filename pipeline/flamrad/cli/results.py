"""Moved."""

from flamrad.dataset.printout import fit_lines, results_text, warning_lines

__all__ = ["fit_lines", "results_text", "warning_lines"]
