"""One module for each job: its parameters, declared once, and its function on a gather."""
