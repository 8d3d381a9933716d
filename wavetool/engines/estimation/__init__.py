"""From buoy motion to spectra."""

PSD_METHODS = {"welch": "cross_spectra:welch", "thomson": "cross_spectra:thomson"}

# Each takes the moments c1 and c2 and the directions, and gives each band's share of energy in each direction.
MOMENT_METHODS = {"maxent": "maxent:maxent", "mem": "spreading:mem", "tfs": "spreading:tfs", "imlm": "spreading:imlm"}
# Each takes a clean record, frequencies and directions, and gives the same.
MOTION_METHODS = {"wavelet": "wavelet:wavelet"}
