"""The search tree of branch and cut."""
