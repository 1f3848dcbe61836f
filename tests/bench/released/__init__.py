"""Scripts that the released commit's Python runs, so they import that commit's `flexreg`."""
