"""One module a method: features and a clustering give a bucket map."""
