"""Speed, memory and quality, each measured beside what it is compared with. Run `python -m benchmarks`."""
