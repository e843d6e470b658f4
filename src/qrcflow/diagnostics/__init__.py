"""What features are worth: conditioning, skill and Lyapunov exponents."""
