"""Simulated instruments and flames: the files of a campaign, and the truth behind them."""
