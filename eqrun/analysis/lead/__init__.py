"""`eqrun lead`: some agents choose first, knowing how the market will answer."""
