"""Reading xlsx, xls and ods, so that one sheet gives one table in all three."""
