"""Well logs, from LAS files and from tables as the drilling programmes publish them."""
