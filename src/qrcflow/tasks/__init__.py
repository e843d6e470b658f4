"""What is to be predicted: simulated systems, their POD, and problems."""
