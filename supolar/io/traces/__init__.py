"""SU and SEG-Y."""
