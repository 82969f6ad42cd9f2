"""Spreadsheets, each read into rows of text."""
