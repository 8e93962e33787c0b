"""Studies: many runs of a scenario's variants, and what they say together."""

from cosim.study.loading import check_study, run_study
from cosim.study.result import StudyResult, load_study
from cosim.study.study import Study

__all__ = ["Study", "StudyResult", "check_study", "load_study", "run_study"]
