"""Model data: arrivals with their times and polarisations, the traces they make, and noise."""
