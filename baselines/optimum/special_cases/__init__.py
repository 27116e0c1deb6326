"""Problems whose structure allows a quicker exact method."""
