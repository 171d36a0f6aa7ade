from mctsp.exact.relaxation.formulation import Formulation

class Rounder:
    def __init__(self, form: Formulation, of_covers: bool) -> None: ...
