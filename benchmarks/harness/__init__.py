"""What the benchmarks share: workloads, timing and the closing tables."""
