"""`flamrad open`: a page on this computer that edits a folder's runs, and has them reduced."""
