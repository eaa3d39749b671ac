"""The Oxigraph store: graphs, catalog and linksets, and the one place that runs queries/."""
