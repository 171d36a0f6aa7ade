"""The numbers of csrc/constants.h, for Python."""

globals().update(
    MAX_OBJECTIVES=MAX_OBJECTIVES,
    TINIEST=TINIEST,
    LEAST_DIVISOR=LEAST_DIVISOR,
    LEAST_SPAN=LEAST_SPAN,
    BEYOND=BEYOND,
)
