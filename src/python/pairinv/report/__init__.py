"""The report of a result. The command `pairinv report` holds a copy of these modules."""
