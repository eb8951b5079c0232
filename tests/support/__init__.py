"""What the tests share. None of it uses the program's own code."""
