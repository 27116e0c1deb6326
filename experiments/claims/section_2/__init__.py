"""The claims of §2, which concern the instance and no selection algorithm."""
