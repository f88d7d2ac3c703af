// Every community that a page belongs to, in all topics.
// param: url
MATCH (:Page {url: $url})-[m:MEMBER_OF]->(c:Community:Webcomm)
RETURN c.topic AS topic, c.method AS method, c.level AS level, c.id AS community, c.label AS label, m.role AS role,
       m.rank AS rank, c.size AS size
ORDER BY topic, method, level, c.rank
