"""The parts of the manual's reference that are made from the code. Each function yields lines of Markdown."""
