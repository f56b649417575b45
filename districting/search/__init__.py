"""The multi-objective evolutionary search and its kernels: arrays in, arrays out."""
