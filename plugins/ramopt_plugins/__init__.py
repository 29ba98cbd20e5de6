"""The plugins that come with ramopt, one package per method."""
