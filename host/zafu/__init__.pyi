"""The names of ``zafu``. lazy_loader reads this file, and imports each when it is first used."""

from .analyses.alpha_maps.method import alpha_maps as alpha_maps
from .analyses.alpha_timeline.method import alpha_timeline as alpha_timeline
from .analyses.body.method import body as body
from .analyses.cleaning.method import cleaning as cleaning
from .analyses.complexity.method import complexity as complexity
from .analyses.confounds.method import confounds as confounds
from .analyses.fourier_ica.method import fourier_ica as fourier_ica
from .analyses.interdependence.method import interdependence as interdependence
from .analyses.lsts.method import lsts as lsts
from .analyses.microstates.method import microstates as microstates
from .analyses.phase.method import phase as phase
from .analyses.probes.method import probes as probes
from .analyses.pulse.method import pulse as pulse
from .analyses.result import Result as Result
from .analyses.rhythms.method import rhythms as rhythms
from .analyses.slow_alpha.method import slow_alpha as slow_alpha
from .analyses.spectra.method import spectra as spectra
from .analyses.vep.method import vep as vep
from .errors import UnsuitableError as UnsuitableError
from .errors import ZafuError as ZafuError
from .files import load as load
from .report import analyze as analyze
from .signals.recording import Recording as Recording

__version__: str
