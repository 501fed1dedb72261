"""Moveout, stack and the places of reflectors."""
