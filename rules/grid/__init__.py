"""What both nodal pricing models are built from: the network, its losses and the solver."""
