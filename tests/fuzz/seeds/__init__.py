"""This package makes the first inputs of the fuzz targets."""
