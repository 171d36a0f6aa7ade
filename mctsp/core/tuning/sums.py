"""The numbers that steer the tours and bounds of weighted sums."""


class SumsTuning:
    # ---- Which weighted sums are solved, and how well ----

    # The solved sums that are kept have this many vertices in all, which take 40 bytes each.
    most_stored_vertices: int = 6_000_000
    # However large the graph is, two sums per objective are kept, and this many more.
    spare_stored_sums: int = 8
    # A turn for weighted sums gets at least the work of this many sketches, which is about what one
    # sum takes.
    sketches_per_sum: float = 4
    # A sum's gap may use up this share of the shortfall that is allowed. The rest is for the gaps
    # between the sums.
    sum_gap_share: float = 0.25
    # While the front is far from its goal, this share of its present shortfall counts as allowed,
    # since accurate sums would not help yet.
    early_shortfall_share: float = 1 / 8
    # The present shortfall counts as at most this much for that purpose.
    largest_early_shortfall: float = 0.1
    # A new sum is only sketched if the nearest sketch's gap is under this share of the corner's
    # shortfall, since the corner then mainly lacks other things.
    sketch_gap_share: float = 1 / 3
    # A sum is only polished if its gap is over this share of a corner's shortfall. With less, the
    # sum is not what holds the corner back.
    polished_gap_share: float = 1 / 16
    # A turn looks at about this many sums to polish. The others belong to corners that can wait.
    most_polished_sums: int = 32
    # A sum is polished up to this level whatever it gains, and one level more with each effort.
    unconditional_levels: int = 2
    # Beyond that, its latest level must have removed this share of the corner's shortfall, since
    # the next seldom removes more.
    least_polishing_progress: float = 0.03
    # No sum is polished beyond this level. It then takes seconds, and another gains under 0.01%.
    most_levels: int = 8
    # A sum takes over the candidate edges of another if the objectives' shares in the two differ by
    # less than this in all. The candidates of sums further off mislead.
    similar_sum_distance: float = 0.4
    # A sum of level 1 gets this many kicks per vertex, which cost about as much as a descent.
    kicks_per_vertex: float = 1 / 32
    # A tour from a cycle cover first gets this many kicks per vertex. They often reach the cover's
    # bound, which spares an ascent.
    cover_kicks_per_vertex: float = 1 / 16
    # From this level on, a kick may leave the tour worse. Fewer kicks would not recover the loss.
    annealed_from_level: int = 4
    # The greatest such loss is this share of the usual difference between a vertex's candidates.
    kick_heat: float = 0.3
    # From this many vertices on, a search keeps its tour in pieces. With fewer, reversing a stretch
    # of one array is quicker.
    pieces_from: int = 1000

    # ---- The order of clusters ----

    # A tour's edge is a gap if its gain lies under the median by this many times the spread of the
    # best three quarters. Evenly scattered points leave hardly any such edge.
    rejoined_gap_in_spreads: float = 4
    # A tour is cut at no more gaps than this many times the square root of n, since all pairs of
    # ends are looked at.
    rejoined_paths_per_root: float = 2
    # Each end has this many candidates, as in a sketch.
    rejoining_candidates: int = 8
    # The search for the order gets this many kicks per path. More seldom gain anything.
    rejoining_kicks_per_path: float = 1

    # ---- Cycle covers ----

    # A sum on a matrix of up to this many vertices begins with a cycle cover, which looks at all
    # edges several times. A larger one begins with lists of edges where the graph allows that.
    most_vertices_for_covers: int = 3000
    # From this many vertices on, a cover is found by an auction. With fewer, the Hungarian method
    # alone is faster.
    auction_from_vertices: int = 200
    # This many rows tell whether an undirected cover's first prices need balancing.
    rivalry_rows: int = 32
    # They do if over this share of the rows want the column of an earlier one. On uniform weights
    # and for short tours few do, and balancing costs more than it saves.
    most_rivalry: float = 0.4
    # Balancing takes this many passes over all edges. Further ones save less than they cost.
    balancing_sweeps: int = 3
    # A cover gives each vertex this many candidate edges.
    cover_candidates: int = 8
    # A cover may miss the optimum by this share at most. A worse one would hardly be any quicker.
    coarsest_cover_accuracy: float = 5e-4
    # A cover's error may take one of this many parts of the gap that its sum may leave.
    cover_errors_per_gap: int = 5
    # The search for a balanced way to open a cover's cycles takes at most this many steps, since
    # the tour only serves as a start.
    cycle_opening_steps: int = 64

    # ---- Held-Karp ascents ----

    # A sum gets an ascent if its gap is over this many times the gap that it may leave. Kicks are
    # left to close a smaller one.
    ascent_from_gaps: int = 2
    # A sum gets ascents up to this level. After that only its tour is improved.
    last_ascent_level: int = 4
    # An ascent of level 1 has this many iterations between two checks against all edges. In four
    # dimensions, further ones gain under 0.02%.
    ascent_iterations: int = 50
    # The iterations double with each level, up to this many times as many.
    most_ascent_factor: int = 4
    # On an undirected graph they are at most this many times the square root of the present gap, as
    # a multiple of the gap that the sum may leave. The bound then misses about a tenth of that.
    ascent_iterations_per_root: float = 9
    # An ascent from the potentials of a similar sum needs only this many iterations.
    warm_ascent_iterations: int = 35
    # Where an ascent closes less than this share of the gap, covers are the better bound, and the
    # sums nearby do without one.
    least_ascent_gain: float = 0.2
    # Once a repeated ascent closes less than this share of the gap, a sum gets no further one.
    converged_ascent_gain: float = 0.03
    # An ascent iterates on a few edges. It ends once all other edges add less to its bound than
    # this share of the gap that the sum may leave.
    ascent_share_of_allowed_gap: float = 1 / 4
    # On a directed graph or under forbidden edges, it also ends once they add less than this share
    # of the present gap.
    dense_ascent_share_of_gap: float = 0.05
    # Such an ascent checks its potentials against all edges at most this many times.
    dense_ascent_checks: int = 7
    # On any other graph, an ascent ends once the other edges add less than this share of the gap.
    sparse_ascent_share_of_gap: float = 0.15
    # It has at most this many rounds of iterations and a check. A fifth rarely finds edges that
    # matter.
    sparse_ascent_rounds: int = 4
    # The next round keeps one of these shares of a round's change, whichever the new edges favour.
    kept_round_shares: tuple[float, ...] = (1, 0.7, 0.35, 0)
    # A check lists this many edges at each vertex, and chooses the candidates among them.
    sparse_ascent_listed: int = 10
    # It chooses this many candidates per vertex. In the plane 5 are as good, and in more
    # dimensions 8.
    sparse_ascent_candidates: int = 6
    # Where the lists do not settle a check, it scans whole rows of a matrix, for as long as this
    # many passes over all edges take.
    most_check_passes: int = 4
    # Between points it scans rows for as long as one pass takes, and then this many rows more.
    spare_check_rows: int = 256
    # Along a line or a strip, the first potentials are blended with a slope. These shares of them
    # are kept, one after another, for as long as the bound improves.
    slope_blend_shares: tuple[float, ...] = (0.85, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01, 0.001)
    # The ascent on a graph with one vertex per cluster has this many iterations, which cost next to
    # nothing on so few vertices.
    cluster_ascent_iterations: int = 300
    # It uses the edges from each cluster to this many of the nearest others.
    cluster_ascent_neighbours: int = 10

    # ---- Large graphs ----

    # Up to this many points become matrices, which are then still small enough for the methods that
    # look at all edges.
    most_points_as_matrix: int = 3000
    # In few dimensions only this many do, since a k-d tree or a centre then solves more sooner.
    most_points_as_matrix_in_few_axes: int = 1200
    # Long tours have few dimensions if each objective has at most this many axes, since each gets a
    # centre of its own.
    few_axes_per_objective: int = 2
    # Short tours have few dimensions if all objectives have at most this many axes together, since
    # they share one k-d tree.
    few_axes_in_all: int = 4
    # This many searches of the k-d tree tell whether it lists the best edges sooner than a pass
    # over all edges does.
    kd_tree_probes: int = 64
    # The tree may take this much more work than such a pass, because it lets 1-trees give better
    # bounds.
    kd_tree_allowance: float = 10**8
    # A sketch lists this many edges at each vertex. An ascent on fewer needs a second round.
    sketch_listed: int = 8
    # The descent before that ascent uses only this many, since it mainly gives the ascent a goal.
    sketch_candidates: int = 5
    # A greedy tour joins the last ends of its paths by looking at all pairs, once there are only
    # this many.
    greedy_few_ends: int = 64
    # Until then, each round lists this many edges between ends, among which most find a partner.
    greedy_listed: int = 6
    # Another round follows only if the last has left less than this share of the ends.
    greedy_most_ends_left: float = 0.9
    # A long tour is put together from samples of this many vertices. In the plane, their tours come
    # within about 0.3% of the bound.
    sample_vertices: int = 512
    # A sample's cover may miss the optimum by this share, which is less than sampling loses anyway.
    sample_cover_accuracy: float = 3e-4
    # The duals of this many samples are averaged. The bound is convex, so it is lower at their mean
    # than it is for one of them on average.
    averaged_samples: int = 6
    # This many rows of gains tell whether those duals give a better bound than zeros.
    dual_probe_rows: int = 16
    # If the samples promise a tour within this share of the bound, no greedy tour is built.
    good_sample_shortfall: float = 0.02
    # A centre for long tours is fitted to at most this many coordinates. That raises the bound by
    # less than 0.01%.
    centre_sample_coordinates: int = 100_000
    # The fit takes this many of Weiszfeld's iterations. Any centre gives a true bound.
    centre_iterations: int = 16

    # ---- Nearly symmetric graphs, such as road maps ----

    # This many vertices tell whether a directed graph is nearly symmetric.
    symmetry_probe_rows: int = 64
    # Only this many of the best arcs out of each are judged, since a good tour uses hardly any
    # other.
    symmetry_good_arcs: int = 8
    # Among the arcs into a vertex, the reverse of a good arc may usually rank lower by this share
    # of them. With more, the mean of both arcs would be a poor guide.
    symmetry_most_rank_loss: float = 0.1
