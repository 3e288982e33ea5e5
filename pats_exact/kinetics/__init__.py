"""`simulate`: how often a tile set grows its pattern in rgrow's kinetic model."""
