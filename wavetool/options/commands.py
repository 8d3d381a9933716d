"""The table of commands."""

# Name: its options. Their docstring is the command's help, and the step of the same name does its work.
COMMANDS = {
    "estimate": "estimate:EstimateOptions",
    "partition": "partition:PartitionOptions",
    "track": "track:TrackOptions",
    "fit-events": "fit_events:FitEventsOptions",
    "simulate-climate": "simulate_climate:SimulateClimateOptions",
    "fatigue": "fatigue:FatigueOptions",
    "stats": "utilities:StatsOptions",
    "convert": "utilities:ConvertOptions",
    "synth": "synth:SynthOptions",
    "info": "utilities:InfoOptions",
    "plot": "utilities:PlotOptions",
}
