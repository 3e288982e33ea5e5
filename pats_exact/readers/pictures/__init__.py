"""Images: from bytes to pixels, from pixels to cells, and from shades to colours."""
