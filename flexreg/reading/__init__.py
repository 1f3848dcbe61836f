"""Reading what people type, the same way in forms, search and spreadsheets.

Each parser raises ValueError with what is wrong and how to mend it.
"""
