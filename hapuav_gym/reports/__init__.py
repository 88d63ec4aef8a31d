"""Tables, plots and pages of results."""

from .cells import write_csv
from .tables import Table, as_markdown, as_text
