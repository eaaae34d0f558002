"""The typed, frozen case. Units other than SI end here."""
