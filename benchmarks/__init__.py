"""Accuracy, speed and memory, measured against known answers and peers."""
