"""Periodic solutions: zeros, series, stability and plots."""
