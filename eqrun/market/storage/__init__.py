"""The parts of a storage: its facilities, and the stocks that firms hold in them."""
