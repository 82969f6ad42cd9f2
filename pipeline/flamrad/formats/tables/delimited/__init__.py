"""Find the table in rows of text: its extent, its heading and its orientation."""
