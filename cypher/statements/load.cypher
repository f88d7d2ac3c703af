// name: merge-pages
// Makes the missing pages, and returns those whose out-links are not known to be as the input has them.
UNWIND range(0, size($urls) - 1) AS i
MERGE (p:Page {url: $urls[i]})
ON CREATE SET p.host = $hosts[i], p.site = $sites[i]
WITH p, i
WHERE $degrees[i] > 0
  AND (p.linksDigest IS NULL OR p.linksDigest <> $digests[i] OR COUNT { (p)-[:LINKS_TO]->() } < $degrees[i])
RETURN collect(i) AS stale

// name: describe-pages
// What was fetched later stays; an older archive only fills its gaps.
UNWIND $pages AS row
MATCH (p:Page {url: row.url})
WITH p, row, datetime({epochMillis: coalesce(row.fetchedAt, 0)}) AS fetchedAt
WITH p, row, fetchedAt, coalesce(row.fetchedAt IS NOT NULL AND p.fetchedAt > fetchedAt, false) AS older
WITH p, CASE WHEN older THEN [coalesce(p.title, row.title), coalesce(p.text, row.text), p.status, p.fetchedAt]
  ELSE [coalesce(row.title, p.title), coalesce(row.text, p.text), coalesce(row.status, p.status),
        CASE WHEN row.fetchedAt IS NULL THEN p.fetchedAt ELSE fetchedAt END]
  END AS new, coalesce(row.rank, p.rank) AS rank
SET p.title = new[0], p.text = new[1], p.status = new[2], p.fetchedAt = new[3], p.rank = rank

// name: page-ids
UNWIND $urls AS url
MATCH (p:Page {url: url})
RETURN collect(id(p)) AS ids

// name: count-links
UNWIND $sources AS source
MATCH (p) WHERE id(p) = source
RETURN sum(COUNT { (p)-[:LINKS_TO]->() }) AS links

// name: take-turn
// The uniqueness constraint holds the key until the transaction ends.
CREATE (turn:Webcomm {key: 'lock:links'})
DELETE turn

// name: lock-sources
// The write locks each source, so that two loads cannot both create a link.
UNWIND range(0, size($sources) - 1) AS i
MATCH (p) WHERE id(p) = $sources[i]
SET p.linksDigest = $digests[i]

// name: known-links
UNWIND $sources AS source
MATCH (p)-[l:LINKS_TO]->(target) WHERE id(p) = source
RETURN collect(source) AS sources, collect(id(target)) AS targets, collect(id(l)) AS links

// name: create-links
UNWIND range(0, size($sources) - 1) AS i
MATCH (source) WHERE id(source) = $sources[i]
MATCH (target) WHERE id(target) = $targets[i]
CREATE (source)-[:LINKS_TO {
  count: $counts[i], anchor: $anchors[i], nofollow: coalesce($nofollows[i], false), position: $positions[i]
}]->(target)

// name: update-links
UNWIND range(0, size($links) - 1) AS i
MATCH ()-[l]->() WHERE id(l) = $links[i]
SET l.count = $counts[i], l.anchor = coalesce($anchors[i], l.anchor),
    l.nofollow = coalesce($nofollows[i], l.nofollow), l.position = coalesce($positions[i], l.position)

// name: redirects
// A page redirects to one place.
UNWIND $redirects AS row
MATCH (source:Page {url: row.source})
MATCH (target:Page {url: row.target})
MERGE (source)-[:REDIRECTS_TO]->(target)
WITH source, target
MATCH (source)-[old:REDIRECTS_TO]->(other) WHERE other <> target
DELETE old
