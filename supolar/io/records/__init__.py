"""Records in ObsPy's formats, to and from traces."""
