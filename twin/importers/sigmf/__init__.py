"""SigMF recordings. Their annotations are read, and their samples are not."""
