"""What a simulation is given, checked: laws, graphs, contacts, and what they imply."""
