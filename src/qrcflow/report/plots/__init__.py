"""Figures. Each module draws one from finished results, in the style of `style`."""
