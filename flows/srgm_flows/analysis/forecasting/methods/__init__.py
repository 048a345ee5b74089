"""One file a method, named after it and defining `forecast(inputs)`."""
