"""Keeping, removing and scaling motion."""
