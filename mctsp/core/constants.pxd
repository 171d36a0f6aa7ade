# csrc/constants.h says what each of these numbers is for.

cdef extern from "constants.h":
    enum:
        MAX_OBJECTIVES "MCTSP_MAX_OBJECTIVES"
    const double TINIEST "MCTSP_TINIEST"
    const double LEAST_DIVISOR "MCTSP_LEAST_DIVISOR"
    const double LEAST_SPAN "MCTSP_LEAST_SPAN"
    const double BEYOND "MCTSP_BEYOND"
