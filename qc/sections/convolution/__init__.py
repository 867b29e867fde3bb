"""The refraction convolution section, and the interferometric strengthening of far traces."""
