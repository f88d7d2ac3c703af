// The communities whose core is proved to meet a rule, with the core's pages.
// param: topic
// param: method = null
MATCH (c:Community {topic: $topic, method: $method}) WHERE c.certificate IS NOT NULL
RETURN c.level AS level, c.rank AS rank, c.id AS community, c.label AS label, c.size AS size,
       c.certificate AS certificate, c.coreSize AS core_size,
       COLLECT { MATCH (p:Page)-[m:MEMBER_OF {core: true}]->(c) RETURN p.url ORDER BY m.rank }
         + coalesce(c.coreOutside, []) AS core
ORDER BY level, rank
