"""The numbers that steer a run with worst edges, which solves one layer after another."""


class LayersTuning:
    # After its loosest layer, a run gets this many times that layer's work, which shows how hard
    # the layers are.
    layers_work_factor: float = 1.2
    # That grows by this factor with each further objective in a layer, since the front does too.
    layers_work_growth: float = 5.0
    # It gets at least this work, which is that of a fraction of a second.
    least_layers_budget: float = 2e8
    # The connectivity of a large graph may take this many budgets, since nothing else bounds it.
    connectivity_budgets: float = 1.0
    # The search for the best worst edge begins with this share of its budget for one threshold.
    # That doubles whenever a bisection has closed on a threshold that it could not decide.
    first_probe_share: float = 0.1
    # Between points, whose distances are not listed, a bisection ends at this relative width.
    finest_threshold_share: float = 1e-4
    # The layer of the best worst edge gets this share of the work that is left, since it is an end.
    tightest_layer_share: float = 0.3
    # Any other layer gets this share of it, so that a hard one leaves enough for the rest.
    layer_share: float = 0.12
    # The first round of layers aims at this shortfall.
    first_round_shortfall: float = 0.3
    # Each further round has at least this share of the last one's, so its work can be foreseen.
    least_round_share: float = 0.4
    # If the budget affords only a greater share than this, a further round is not worth its work.
    most_round_share: float = 0.85
    # After this shortfall, a round that wants every tour asks for the exact front.
    last_round_shortfall: float = 1e-3
    # A round looks at this many of the weakest corners for its next layer, and then at more.
    corners_per_look: int = 64
    # A certified layer of up to this many vertices may be enumerated. The checker has to repeat
    # that for each layer.
    most_listed_layer_vertices: int = 11
