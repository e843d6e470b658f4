"""What features are worth: conditioning, skill, capacities, climate and Lyapunov exponents."""
