"""A kit without hardware: the real firmware loop on a model of the ADS1299."""
