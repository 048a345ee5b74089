"""What every layer needs: errors, logging, atomic files, digests and worker processes."""
