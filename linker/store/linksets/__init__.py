"""Linksets in the store: their links, their evidence, and the verdicts that overrule them."""
