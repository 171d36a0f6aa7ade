"""One van's plan by PyVRP and by OR-Tools. Each returns its tour in a list, which may be empty."""

import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.stop import MaxRuntime

import mctsp

_LEAST_SECONDS = 0.1
_HORIZON = 10**6  # This is later than any van is back.


def by_pyvrp(windows: mctsp.Windows, aim: str, limit: float) -> list[list[int]]:
    """`aim` is "driving", "finish" or "duration"."""
    model = pyvrp.Model()
    earliest, latest, service = (
        np.asarray(times, int).tolist()
        for times in (windows.earliest, windows.latest, windows.service)
    )
    places = [model.add_location(0, 0) for _ in earliest]
    model.add_depot(places[0], earliest[0], latest[0])
    for v in range(1, len(places)):
        model.add_client(
            places[v], service_duration=service[v], tw_early=earliest[v], tw_late=latest[v]
        )
    for (u, v), time in np.ndenumerate(windows.travel):
        model.add_edge(places[u], places[v], int(time), int(time))
    model.add_vehicle_type(
        tw_early=earliest[0],
        tw_late=latest[0],
        start_late=earliest[0] if aim == "finish" else None,
        unit_distance_cost=int(aim == "driving"),
        unit_duration_cost=int(aim != "driving"),
    )
    best = model.solve(MaxRuntime(max(limit, _LEAST_SECONDS)), display=False).best
    if not best.is_feasible():
        return []
    (route,) = best.routes()
    return [[0, *(stop.idx + 1 for stop in route if stop.is_client())]]


def by_or_tools(
    windows: mctsp.Windows, aim: str, limit: float, lateness_price: float | None = None
) -> list[list[int]]:
    """With `lateness_price`, a second after a window costs so many seconds of driving."""
    n = len(windows.earliest)
    manager = pywrapcp.RoutingIndexManager(n, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    travel = np.asarray(windows.travel, int)
    steps = travel + np.asarray(windows.service, int)[:, None]
    driving_price = 100 if aim == "driving" else 0
    driving = model.RegisterTransitMatrix((driving_price * travel).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(driving)
    transit = model.RegisterTransitMatrix(steps.tolist())
    model.AddDimension(transit, _HORIZON, _HORIZON, aim != "duration", "time")
    clock = model.GetDimensionOrDie("time")
    if aim != "driving":
        clock.SetSpanCostCoefficientForAllVehicles(1)
    for v in range(n):
        index = manager.NodeToIndex(v) if v else model.End(0)
        clock.CumulVar(index).SetMin(int(windows.earliest[v]))
        if lateness_price is None:
            clock.CumulVar(index).SetMax(int(windows.latest[v]))
        else:
            price = round(lateness_price * driving_price)
            clock.SetCumulVarSoftUpperBound(index, int(windows.latest[v]), price)

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    )
    parameters.time_limit.FromMilliseconds(round(1000 * max(limit, _LEAST_SECONDS)))
    solution = model.SolveWithParameters(parameters)
    if solution is None:
        return []
    tour = []
    index = model.Start(0)
    while not model.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return [tour]
