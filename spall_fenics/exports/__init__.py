"""A run's temperatures, in the files of programs that model whole frames."""
