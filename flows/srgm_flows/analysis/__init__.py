"""Steps that turn counts into result tables. They touch no disk, so they can run anywhere."""
