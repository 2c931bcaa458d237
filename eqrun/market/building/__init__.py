"""The machinery that turns components into one labelled problem, and a point back into tables."""
