"""The manual as a site, with a reference that is generated from the source."""
