"""Where triples come from: files as people save them."""
