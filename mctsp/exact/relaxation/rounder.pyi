from mctsp.exact.relaxation.formulation import Formulation

class Rounder:
    def __init__(self, formulation: Formulation, of_covers: bool) -> None: ...
