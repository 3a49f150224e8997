"""What several shapes share: list columns, range maxima, unpacking shortcuts, and sets of targets."""
