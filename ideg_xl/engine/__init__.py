"""The mathematics: arrays and dataclasses in and out. It knows no cell, sheet or language."""
