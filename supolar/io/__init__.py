"""Bytes to blocks of traces and back: SU, SEG-Y, the ObsPy bridge, and the text files that users type."""
