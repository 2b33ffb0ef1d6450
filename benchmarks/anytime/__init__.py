"""Compares optimisers by their best solution at a time limit. See docs/performance.md."""
