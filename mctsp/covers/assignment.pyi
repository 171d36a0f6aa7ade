from mctsp.covers.transport import Transport

class Assignment(Transport):
    def solve(self) -> bool: ...
