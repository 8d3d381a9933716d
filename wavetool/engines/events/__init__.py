"""From tracks to swell events."""
