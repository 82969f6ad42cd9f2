"""Units as laboratories write them, checked through pint once, at the boundary."""
