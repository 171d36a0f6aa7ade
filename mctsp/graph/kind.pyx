"""The kinds of objective. The file kind.pxd lists them."""
