"""The programs that real_programs.py runs. Each is a function of a Trial, which returns a short verdict."""
