"""File formats. Readers convert to wavetool's conventions once; nothing past them knows another."""

# Name: the module's `Format`. The first one to recognise a file's content reads it.
FORMATS = {
    "wavetool": "own_table_netcdf:FORMAT",
    "cdip-xy": "cdip_displacement:FORMAT",
    "spectra-netcdf": "spectra_netcdf:FORMAT",
    "rao-netcdf": "rao_netcdf:FORMAT",
    "altimeter-netcdf": "altimeter_netcdf:FORMAT",
    "series-netcdf": "series_netcdf:FORMAT",
    "swan": "swan:FORMAT",
    "ww3-text": "ww3_text:FORMAT",
    "triaxys": "triaxys:FORMAT",
    "hydrostar": "hydrostar:FORMAT",
    "climate": "climate_toml:FORMAT",
    "ndbc": "ndbc_spectra:FORMAT",
    "ndbc-weather": "ndbc_weather:FORMAT",
    "spotter-json": "spotter_spectra:JSON",
    "spotter-dashboard": "spotter_spectra:DASHBOARD",
    "spotter-spectra": "spotter_spectra:PARSED_CARD",
    "spotter-card": "spotter_card:FORMAT",
    "csv": "csv_table:FORMAT",
    "datawell-raw": "datawell:RAW",
    "datawell-spt": "datawell:SPT",
    "wamit": "wamit:FORMAT",
}
