"""From spectra to wave systems."""

# Each takes spectra, their grid and `Settings`, and gives a table of systems.
METHODS = {
    "watershed": "watershed:watershed",
    "wave-age": "wave_age:wave_age",
    "spop": "spop:spop",
    "dynamic": "dynamic:dynamic",
    "bimodal": "bimodal:bimodal",
}
