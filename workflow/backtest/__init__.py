"""Playing stored subjects again under other parameters, to see what would have differed."""
