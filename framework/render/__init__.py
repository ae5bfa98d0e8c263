"""An analysis as text, tables, figures and a page. Nothing here computes a statistic."""
