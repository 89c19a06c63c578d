"""Linear elasticity: the effective stiffness of a microstructure, and its stresses."""
