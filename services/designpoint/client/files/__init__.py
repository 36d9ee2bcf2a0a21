"""Reading study files and tables as people save them."""
