"""The linear relaxation of a tour: its rows, its inequalities and its bounds."""
