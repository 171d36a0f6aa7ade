"""Algorithms 3 and 4 of Bläser, Manthey and Putz, and their curve of covers."""
