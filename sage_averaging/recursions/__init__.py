"""The recursions of averaging theory, on the algebra alone."""
