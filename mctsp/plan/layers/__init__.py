"""The part of the planner for worst edges, which gives one layer after another to the rest."""
