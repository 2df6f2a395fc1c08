"""Other people's methods, behind the interface of `hmrs.HMRS`."""
