"""What happens around a job's script: the cache of results, and workers that start it quickly."""
