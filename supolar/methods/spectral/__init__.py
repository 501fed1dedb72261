"""Polarisation in time and frequency, and windows that follow the period of the data."""
