"""Reading tables as historians and spreadsheets export them."""
