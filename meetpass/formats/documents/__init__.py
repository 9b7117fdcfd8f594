"""The railway documents, in and out."""
