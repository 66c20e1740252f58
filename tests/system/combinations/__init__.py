"""Seeded combinations of a spec's keys, and the checks that every one of them must pass. See test_combinations.py."""
