"""The program in a browser. It holds no engineering: it runs the same commands as a terminal."""
