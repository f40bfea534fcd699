"""Values at a point, integration of the true equation, and Newton's method."""
