"""Writers. Each takes the records of one stream after another, in time order."""
