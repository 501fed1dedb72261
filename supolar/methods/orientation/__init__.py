"""Which way sensors point, and turning them."""
