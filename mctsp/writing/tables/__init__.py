"""Tables about single tours: their legs, their timetables, and how two of them differ."""
