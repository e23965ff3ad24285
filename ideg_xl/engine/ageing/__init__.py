"""When did a machine start to degrade? The IDeg class tests, and a calibrated verdict."""
