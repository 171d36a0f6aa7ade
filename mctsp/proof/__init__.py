"""Cuts, the ratio that they prove, and branching where they fall short."""
