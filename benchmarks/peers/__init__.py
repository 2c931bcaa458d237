"""What a capable Python user would write in place of eqrun. Each runs as a script."""
