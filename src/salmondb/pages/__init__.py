"""Results as HTML pages, figures and workbooks."""
