"""Still pictures, as SVG or PNG."""
