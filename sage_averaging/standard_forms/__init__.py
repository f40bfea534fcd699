"""Centres, flows and oscillators, brought to the form x' = eps F."""
