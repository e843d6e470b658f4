"""What every layer uses: settings, checks, array types and the limits of the machine."""
