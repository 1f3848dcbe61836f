"""Running a function on untrusted bytes, in a process with a cap on memory and time."""
