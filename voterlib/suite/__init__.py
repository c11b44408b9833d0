"""What the notebooks share, and how they are executed into a folder of figures and a book."""
