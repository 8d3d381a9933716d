"""What every other layer shares: grids, shapes, records, names, errors."""
