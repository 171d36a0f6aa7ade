"""The numbers that steer the search for tours that keep the rules."""


class OrderTuning:
    # ---- A first tour that keeps the rules ----

    # Branching for a first tour waits for this share of the budget, since a search mostly finds one
    # far sooner.
    first_tour_wait_share: float = 0.03
    # It may then take this many budgets, since a run without a tour is of no use.
    first_tour_budgets: float = 4
    # Under rules of order it gets only this share of the searches' work, since its trees are large.
    ordered_first_tour_weight: float = 0.25

    # ---- Searches under precedences and windows ----

    # Annealing makes this many moves per vertex at first. Fewer seldom find a first tour.
    annealing_moves_per_vertex: int = 2000
    # It draws its first temperature from these, in usual costs of an arc. The high ones get out of
    # the deep valleys that precedences make.
    annealing_heats: tuple[float, ...] = (0.5, 2.0, 3.0, 5.0, 8.0)
    # A sum that has a tour within the rules needs only this many moves per vertex at level 0.
    polishing_moves_per_vertex: int = 250
    # The levels of a sum take these first temperatures in turn, in usual costs of an arc.
    polishing_heats: tuple[float, ...] = (3.0, 1.0)
    # The beam search for a sum's first tour keeps only this many paths, since annealing follows.
    first_beam_width: int = 4
    # A beam search through all vertices keeps this many paths at first.
    beam_width: int = 16
    # A beam search through a stretch of a tour keeps this many paths at first.
    stretch_beam_width: int = 32
    # Such a stretch has at least this many vertices, which that beam orders nearly exactly.
    least_stretch_vertices: int = 16
    # Each step of effort adds this many vertices to it.
    stretch_vertices_per_effort: int = 4
    # A beam search draws the price of time from these, in usual costs per usual time of an arc. No
    # one price suits all windows.
    time_prices: tuple[float, ...] = (0.0, 0.1, 0.3, 1.0)
