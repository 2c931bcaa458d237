"""Read and validate cases."""
