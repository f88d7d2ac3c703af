"""Topics: what they are, and how a topic's subgraph is pulled from the store."""
