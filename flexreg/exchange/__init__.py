"""Whole registers and portfolios, in and out."""
