"""What all sources share: the HTTP client, the incremental read, and the tracker interface."""
