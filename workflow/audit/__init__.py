"""Finding, proving and recomputing what is in the trail. Nothing here writes to a store."""
