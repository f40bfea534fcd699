"""From symbolic expressions to the algebra and back: periods, pieces, expansion in eps."""
