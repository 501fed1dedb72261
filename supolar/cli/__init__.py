"""What makes a program of a declaration: key=value, self-documentation, exit codes and progress."""
