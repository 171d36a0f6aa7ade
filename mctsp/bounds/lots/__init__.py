"""The bound from lot sizing, for families of jobs under deadlines."""
