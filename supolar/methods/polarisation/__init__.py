"""The direction and shape of motion in a window."""
