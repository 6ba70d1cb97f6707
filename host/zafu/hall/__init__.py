"""A whole hall on one bell: one page that leads many seats, each a server of its own."""
