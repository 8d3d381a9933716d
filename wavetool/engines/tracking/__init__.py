"""From systems to tracks."""
