"""How work runs: compiled kernels, the threads and memory of a job, and Ctrl-C."""
