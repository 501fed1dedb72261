"""Traces to stations and back, and geometry from headers."""
