"""What users do with a problem. Each module serves one command and its Python function."""
