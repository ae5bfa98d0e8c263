"""The bundled study scripts and study files."""
