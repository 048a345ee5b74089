"""Reading files as people save them: bytes, text, tables, dates and numbers."""
