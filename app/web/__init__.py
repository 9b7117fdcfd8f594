"""The FastAPI application, and what wraps its routes."""
