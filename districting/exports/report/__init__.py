"""One plan as a PDF report, fit for an agenda."""
