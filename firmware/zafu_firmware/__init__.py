"""The code that runs on the kit's RP2040. Host and firmware share one version number."""

VERSION = "0.3.0"
