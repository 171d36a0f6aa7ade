"""First tours from candidate edges, without a look at every pair."""
