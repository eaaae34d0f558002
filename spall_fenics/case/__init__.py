"""The typed, frozen case, and the readers of users' files. Units other than SI end here."""
