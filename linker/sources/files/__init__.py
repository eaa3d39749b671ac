"""Opening files as people save them: archives, encodings, and what syntax they hold."""
