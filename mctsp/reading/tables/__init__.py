"""Tables of text: `layout` tells the kind from a `sample`, and each kind has its own reader."""
