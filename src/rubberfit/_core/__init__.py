"""The compiled kernels, and bindings to the C library."""
