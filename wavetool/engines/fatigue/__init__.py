"""From spectra and a transfer function to fatigue damage."""

# Each takes spectral moments and an S-N curve, and gives damage per second.
CLOSED_FORMS = {
    "narrow-band": "closed_forms:narrow_band",
    "dirlik": "closed_forms:dirlik",
    "tovo-benasciutti": "closed_forms:tovo_benasciutti",
}
