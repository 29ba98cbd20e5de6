"""From a finished answer to the terminal, HTML, CSV, JSON and figures."""
