"""Coefficient rings with derivations, and quasi-polynomials. Knows nothing of ODEs."""
