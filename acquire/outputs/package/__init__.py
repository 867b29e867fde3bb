"""What goes to the office: each export of a line, and a zip of them all for a line or a job."""

from acquire.outputs.package._contents import exports_of
from acquire.outputs.package._package import write_package
from acquire.outputs.package._stored import Worked, report_of

__all__ = ["Worked", "exports_of", "report_of", "write_package"]
