"""Quadrature and fitting on plain arrays, with no physics in them."""
