from mctsp.covers.blossoms import Blossoms

class Matching(Blossoms):
    grown: int
    shrunk: int
    expanded: int
    augmented: int
