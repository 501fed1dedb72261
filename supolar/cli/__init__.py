"""What the programs share: parameters, self-documentation, errors, and the read, group, apply, write loop."""
