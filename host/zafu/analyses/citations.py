"""The five papers, which several methods cite. A method declares any other work itself."""

from typing import NamedTuple


class Citation(NamedTuple):
    key: str
    """As a sentence cites it, such as ``Liao 2007``."""
    reference: str


HEINILA_2017 = Citation(
    "Heinilä 2017",
    "Heinilä E (2017). Exploring EEG recordings of Focused Attention Meditation with Fourier-ICA."
    " MSc thesis, University of Jyväskylä.",
)
LIAO_2007 = Citation(
    "Liao 2007",
    "Liao H-C (2007). Time-varying Spatio-spectral Analysis of Zen-meditation EEG based on"
    " Autoregressive Models. PhD thesis, National Chiao Tung University.",
)
LIU_2007 = Citation(
    "Liu 2007",
    "Liu C-Y (2007). Research on Cardiovascular System and CNS Electrophysiological Phenomena under"
    " Zen Meditation. PhD thesis, National Chiao Tung University.",
)
LO_2009 = Citation(
    "Lo 2009",
    "Lo P-C (2009). Report on project NSC 97-2221-E-009-093. National Science Council, Taiwan.",
)
LO_2017 = Citation(
    "Lo et al. 2017",
    "Lo P-C, Tian WJM, Liu F-L (2017). Macrostate and Microstate of EEG Spatio-Temporal Nonlinear"
    " Dynamics in Zen Meditation. Journal of Behavioral and Brain Science 7:705-721."
    " doi:10.4236/jbbs.2017.713046",
)
MNE_2013 = Citation(
    "Gramfort et al. 2013",
    "Gramfort A, Luessi M, Larson E, et al. (2013). MEG and EEG data analysis with MNE-Python."
    " Frontiers in Neuroscience 7:267. doi:10.3389/fnins.2013.00267",
)
