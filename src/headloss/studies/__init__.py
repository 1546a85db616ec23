"""Each study's protocol file, and the tables and charts that it adds to a fit.

`findings` serves any fit. `uniformity`, `connectors` and `lateral`, in the modules of those
names, are the studies that are asked for by themselves.
"""

from headloss.studies.registry import STUDIES, findings
from headloss.studies.results import Findings, StudyOptions

__all__ = ["STUDIES", "Findings", "StudyOptions", "findings"]
