"""Plants, arcs, lines, converters and storages."""
