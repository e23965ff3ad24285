"""Life data analysis: distributions, their estimation and their uncertainty."""
