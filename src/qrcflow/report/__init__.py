"""From scores to statistics, tables, figures and pages."""
