"""The functions that `import supolar` offers: the operations, on arrays, ObsPy Streams and files read whole."""
