"""Workbooks and text files on disk, with no spreadsheet program."""
