"""What every other package may use: arrays, errors, the cache, threads and files. It imports no other package."""
