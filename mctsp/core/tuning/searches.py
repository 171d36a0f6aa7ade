"""The numbers that steer the searches for the tours between those of the weighted sums."""


class SearchesTuning:
    # ---- Searches at the weak corners ----

    # A corner needs no more work once a new tour leads it by this share of the corners' depth.
    passed_lead_share: float = 0.25
    # A corner is left to a new sum if it lies less than this share of the corners' depth under the
    # hull of the sums. The tours have then outgrown the hull, which no longer shows the way.
    outgrown_depth_share: float = 0.5
    # A search seeks at most this many times the usual lead in an objective that hardly counts in
    # its sum, since the front may not reach any further.
    most_lead_stretch: float = 3
    # Aiming stops at this share of the lead that is hoped for, since that hope is only an estimate.
    aimed_lead_share: float = 0.8
    # Aiming also counts the leads that exceed the least one by about this share of that hope. With
    # more, its tours would lie off the middle of the gap.
    aimed_softness_share: float = 0.08
    # A job of path relinking makes tours with about this many vertices in all, so that a small
    # graph does not pay the overhead of many jobs.
    relinked_vertices_per_job: int = 800
    # A tour exchanges edges with this many others at first. More would mostly offer the same
    # exchanges.
    exchange_partners: int = 4
    # Relinking takes this many at first. Its tours are the partners of later ones, so what they
    # lose by too small a choice adds up.
    relinking_partners: int = 8
    # Steering makes this many descents at first. Each about halves its distance to the corner.
    steering_descents: int = 3
    # Each step of effort adds this many descents.
    steering_descents_per_effort: int = 2
    # Steering ends once its least lead over the corner is this share of its mean lead.
    steering_balance: float = 0.7
    # Its sum is tilted this many times as far as seems needed, since a descent moves only about
    # half the way that its sum points to.
    steering_overshoot: int = 2
    # A coefficient of that sum rises or falls by at most this factor at once.
    steering_most_tilt: int = 2

    # ---- Searches from the tours of the front ----

    # A job of local moves visits tours with this many vertices in all, which takes a few
    # milliseconds.
    local_move_vertices_per_job: int = 1500
    # A job of recombining visits this many vertices in about the same time.
    recombined_vertices_per_job: int = 3000
    # A job of long moves visits this many vertices in about the same time.
    long_move_vertices_per_job: int = 375
    # A job of restarts visits this many vertices in about the same time.
    restarted_vertices_per_job: int = 190
    # With over two objectives, these searches keep only tours that are this many times further
    # apart. Each tour then makes many corners, which cost more than finding it does.
    many_objectives_coarsening: float = 1.55
    # With each step of effort, these searches keep tours that are this many times closer together.
    resolution_refinement: int = 4
    # Once they would keep tours that differ by this share or less, they keep all.
    finest_resolution: float = 1e-5
    # Local search tries this many moves per vertex, and as many more with each step of effort. The
    # later ones are far less likely to help.
    local_moves_per_vertex: int = 8
    # A long move exchanges up to this many edges at first. Local moves have tried the short ones.
    long_move_edges: int = 5
    # At most this many pairs of moves are tried per vertex. The others gain too little to be kept.
    move_pairs_per_vertex: int = 400
    # Restarts perturb the weights by these shares, in turn, of the usual difference between a
    # vertex's candidates.
    restart_noises: tuple[float, ...] = (0.0, 0.1, 0.25, 0.5)
    # A restart is followed by this many kicks per vertex, each of which may give a new tour.
    restart_kicks_per_vertex: float = 0.5

    # ---- Genetic searches ----

    # A population has this many tours at first. Fewer lose their diversity before they improve on a
    # sum's tour.
    population: int = 12
    # For an end of a directed front it has this many, since founders are poorer where no move may
    # reverse a stretch.
    directed_population: int = 24
    # On a nearly symmetric graph, this share of the founders come from its symmetrised form. With
    # more, a population lacks variety, and with fewer it takes longer.
    symmetrised_founder_share: float = 0.5
    # Breeding ends after this many generations without a gain. By then the tours are nearly all the
    # same.
    idle_generations: int = 8
    # It also ends at this many times the founders' work, since among many ties tiny gains would go
    # on and on.
    breeding_work_factor: int = 12
    # A turn looks at this many corners for sums to breed on.
    bred_corners: int = 32

    # ---- Heavy edges ----

    # Heavy edges are looked for in matrices of up to this many vertices, since their patterns take
    # dozens of cycle covers.
    most_vertices_for_patterns: int = 3000
    # The good edges of a graph are its heaviest ones, this many per vertex.
    good_edges_per_vertex: int = 4
    # A heavy edge has over this many times the gain of the lightest good one. Lighter edges leave
    # linear bounds nearly tight.
    heavy_edge_factor: float = 8
    # Listing the patterns cannot pause, so it waits until the run has done this many times the work
    # that it will take.
    pattern_wait_factor: float = 1
    # The graph without its heavy edges begins with at most this many cuts, since each takes a cycle
    # cover.
    most_light_cuts: int = 32
    # Those cuts mix the objectives in shares that are no finer than one in this many.
    most_light_cut_divisions: int = 12
    # A vertex with heavy edges has at most this many choices of edges, since each one multiplies
    # the patterns.
    most_choices_per_heavy_end: int = 128
    # One step of the listing adds up at most this many pairs of a pattern and a choice, so that it
    # stays a small part of a run. With over three objectives there are fewer.
    most_pattern_sums: int = 100_000
    # A table of more than this many patterns has its gains rounded up to a grid, which merges those
    # that are close.
    most_unrounded_patterns: int = 16
    # The finest such grid raises a gain by up to this share of a tour's value.
    finest_pattern_cell: float = 1e-4
    # The finished table has at most this many patterns, since every query looks at all of them.
    most_patterns: int = 8192
    # A pattern is completed by this many descents, and as many more with each step of effort. The
    # second makes up for what the first has fallen short in.
    pattern_descents: int = 2
    # Each starts from a cover that may miss the optimum by this share, since it proves little.
    pattern_cover_accuracy: float = 1e-3
    # An objective that falls short gets this many times its coefficient in the next descent. The
    # factor shrinks once it has gone too far.
    pattern_first_tilt: float = 4.0
