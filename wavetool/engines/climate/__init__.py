"""Fitting wave climates, and simulating years from them."""
