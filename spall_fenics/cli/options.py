"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[str, Argument(metavar="NAME|FILE", help="A shipped case, or a case file.")]
Changes = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a key of the case; KEY= removes it."),
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The results folder; by default a new one in results/.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the results in --out.")]
NoReport = Annotated[bool, Option("--no-report", help="Draw no report.")]
Appendix = Annotated[
    bool, Option("--appendix", help="Add the plots and all inputs to the calculation.")
]
ResumeStudy = Annotated[
    bool, Option("--resume", help="Not needed: repeating a study's command resumes it.")
]
MEASURED = Option(metavar="FILE", help="Gauge readings, in columns named as in history.csv.")
EXIT_STATUS = {"failed": 1, "invalid": 2, "overloaded": 2, "interrupted": 130}
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of an .xlsx file.")]
Jobs = Annotated[
    int | None, Option(metavar="N", min=1, help="Runs at once; by default one for each core.")
]
