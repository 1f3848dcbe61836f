"""What is computed and never stored."""
