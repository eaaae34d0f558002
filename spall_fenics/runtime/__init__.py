"""The process: its compiled libraries, its MPI ranks and its signals."""
