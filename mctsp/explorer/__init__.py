"""The page on which a front is explored."""
