"""Networks that PyPSA has saved."""
