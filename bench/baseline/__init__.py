"""The method of docs/method/paper.md, with its defaults, in pandas, NumPy and SciPy."""
