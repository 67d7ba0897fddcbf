"""Why a node has its price, worked out from the optimum of either pricing model."""
