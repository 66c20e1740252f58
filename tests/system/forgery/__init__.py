"""The parts of the mutation test in test_forgeries.py: small studies, a solver of its own, and a forger."""
