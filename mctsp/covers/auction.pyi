from mctsp.covers.transport import Transport

class Auction(Transport):
    def solve(self, accuracy: float) -> bool: ...
