"""Equations on plain SI arrays. They broadcast over leading axes and know no files, xarray or pint."""
