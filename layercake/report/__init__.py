"""Results for people and programs: words, terminal tables, JSON, pages, charts, workbooks."""
