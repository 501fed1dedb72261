"""One module for each program: its declaration, and which method it calls."""
