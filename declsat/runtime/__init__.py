"""Files, worker processes, deadlines and progress. It knows nothing of logs or models."""
