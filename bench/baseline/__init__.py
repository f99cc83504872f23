"""The method of docs/method.md, with its defaults, in pandas, NumPy and SciPy."""
