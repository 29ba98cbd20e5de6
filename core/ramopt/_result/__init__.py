"""The result, and its ways out: JSON, CSV and the terminal."""
