"""These modules write the dumps and subscriber lists that vusim imports."""
