"""The random edits that the search makes to a candidate."""
