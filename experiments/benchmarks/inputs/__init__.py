"""The instances and files that the topics measure on."""
