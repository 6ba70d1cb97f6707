"""Zafu: record and analyse EEG of meditation. ``__init__.pyi`` lists its names."""

import sys

import lazy_loader

from zafu.moved import OldPaths
from zafu_firmware import VERSION

# The analyses pull in MNE, which recording must not wait for.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = VERSION
__all__ += ["__version__"]
sys.meta_path.insert(0, OldPaths())
