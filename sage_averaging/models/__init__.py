"""A problem as its owner stated it, the equation that it becomes, and the results so far."""
