// The pages that joined, left or changed their community in a run, by default the current one.
// param: topic
// param: method = null
// param: run = null
MATCH (:Topic {name: $topic})-[:HAS_RUN]->(:Run {id: $run})-[:HAS_CHANGE]->(c {kind: 'move'})
UNWIND c.pages AS url
RETURN url, c.previous AS previous, c.community AS community
ORDER BY url
