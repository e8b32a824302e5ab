"""`compile`: record a formula once, then run it fused over batches."""
