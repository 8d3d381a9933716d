"""The one runner: finding inputs, cutting them into chunks, spreading the work, and writing whole outputs."""
