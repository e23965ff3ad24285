"""What people type, to typed values and back: numbers, dates, choices, tables, model text and reports."""
