"""The most trains a day that keep every type within its level of service."""
