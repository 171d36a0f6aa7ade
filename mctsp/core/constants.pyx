"""The numbers of csrc/constants.h, for Python."""

# A plain assignment would write to the C constant of the same name, not to the module.
globals().update(
    MAX_OBJECTIVES=MAX_OBJECTIVES,
    TINIEST=TINIEST,
    LEAST_DIVISOR=LEAST_DIVISOR,
    LEAST_SPAN=LEAST_SPAN,
    BEYOND=BEYOND,
)
