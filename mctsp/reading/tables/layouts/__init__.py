"""Decides what a table is: `decision` weighs the evidence that the other modules gather."""
