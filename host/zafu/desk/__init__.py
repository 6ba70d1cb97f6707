"""``zafu open``: a page on this computer that turns dropped files into a report."""
