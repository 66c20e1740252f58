"""Intervals, methods and warnings on real panels that are given a false treatment."""
