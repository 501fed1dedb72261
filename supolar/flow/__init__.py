"""Running an operation over a stream: blocks, neighbours, ensembles, threads and the cluster."""
