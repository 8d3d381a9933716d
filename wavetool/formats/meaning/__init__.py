"""Giving every value a meaning before it is used. Each reader of named columns or variables goes through here.

1. The reader describes what the file has as `fields.Field`s.
2. `matching.match` finds the role of each among those of its `schemas`: by the user's choice, by `recognising` its
   name, and by its `context`.
3. `interpreting.interpret` settles units, conventions and flags, or stops, and writes the file's `account`.
4. The resulting `Reading` turns the file's numbers into ours, and `checks.checked` tests their physical sense.
"""
