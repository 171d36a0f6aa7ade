"""What a method has shown for any aim, so that each aim need not try it anew."""


class Record:
    """The aims of a run share this, while each has an `Account` of its own.

    Attributes:
        charged: The work of all turns. Each counts as at least its allowance.
        rate: The gain per work when the method was last judged.
        judged_at: The run's work at that time.
    """

    def __init__(self) -> None:
        self.charged = 0.0
        self.rate = 0.0
        self.judged_at = 0.0
