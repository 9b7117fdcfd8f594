"""What a schedule is, the reports that it takes, and how a firing becomes a job."""
