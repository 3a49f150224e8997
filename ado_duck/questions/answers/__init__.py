"""How answers are worked out from any shape, by vertex numbers. These modules import kernels."""
