"""The code that runs inside Calc. That Python is not ours, and may be older: import nothing from ideg_xl here."""
