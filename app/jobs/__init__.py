"""From a request or a schedule to a queued job."""
