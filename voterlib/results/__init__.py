"""What a simulation gives: runs, their statistics, and files that keep them."""
