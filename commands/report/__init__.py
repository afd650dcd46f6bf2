"""Results for people: the HTML report, and tables as workbooks."""
