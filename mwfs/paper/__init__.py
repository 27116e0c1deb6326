"""Wan (MobiHoc 2016), section by section. docs/paper.md is the map."""
