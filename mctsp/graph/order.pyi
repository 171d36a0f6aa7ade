from mctsp.graph.rules import OrderRules

class Order:
    def __init__(self, rules: OrderRules) -> None: ...
