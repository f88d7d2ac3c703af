// The edges that were cut to split a community, with their end pages.
// param: topic
// param: method = "spectral"
MATCH (source:Page)-[b:BRIDGE {topic: $topic, method: $method}]->(target:Page)
MATCH (c:Community {id: b.community})
RETURN c.id AS community, c.size AS size, source.url AS source, target.url AS target
ORDER BY size DESC, community, source, target
