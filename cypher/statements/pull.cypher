// Rows are dear and lists are cheap, so each statement returns one row of lists. The ids hold for one transaction.

// name: all-pages
MATCH (p:Page) RETURN collect(id(p)) AS ids

// name: pages-named
UNWIND $urls AS url
MATCH (p:Page {url: url})
RETURN collect(id(p)) AS ids

// name: pages
UNWIND $ids AS page
MATCH (p:Page) WHERE id(p) = page AND p.url IS :: STRING NOT NULL
RETURN collect(page) AS page, collect(p.url) AS url, collect(coalesce(toStringOrNull(p.title), '')) AS title

// name: links-from
// The two ends travel as one integer, which is quicker. Cypher would report an overflow, at 2^31 nodes.
MATCH (source)-[l:LINKS_TO]->(target) WHERE id(source) IN $ids
  AND ($positions IS NULL OR coalesce(l.position IN $positions, true))
  AND NOT ($skipNofollow AND coalesce(l.nofollow, false))
RETURN collect(id(source) * 4294967296 + id(target)) AS ends, collect(coalesce(l.count, 1)) AS count,
       collect(coalesce(l.anchor, '')) AS anchor

// name: links-to
MATCH (source)-[l:LINKS_TO]->(target) WHERE id(target) IN $ids
  AND ($positions IS NULL OR coalesce(l.position IN $positions, true))
  AND NOT ($skipNofollow AND coalesce(l.nofollow, false))
RETURN collect(id(source) * 4294967296 + id(target)) AS ends, collect(coalesce(l.count, 1)) AS count,
       collect(coalesce(l.anchor, '')) AS anchor

// name: bare-links-from
// Each property of a link costs as much to read as the link. The largest graphs come as edge lists, without anchors.
MATCH (source)-[l:LINKS_TO]->(target) WHERE id(source) IN $ids
RETURN collect(id(source) * 4294967296 + id(target)) AS ends, collect(coalesce(l.count, 1)) AS count

// name: any-anchor
CALL db.index.fulltext.queryRelationships('webcomm_link_anchor', '*:*', {limit: 1}) YIELD score
RETURN score

// name: redirect-count
MATCH ()-[r:REDIRECTS_TO]->() RETURN count(r) AS count

// name: redirects-at
UNWIND $ids AS page
MATCH (p)-[r:REDIRECTS_TO]-(:Page) WHERE id(p) = page
RETURN collect(id(startNode(r))) AS source, collect(id(endNode(r))) AS target

// name: text-hits
CALL db.index.fulltext.queryNodes('webcomm_page_text', $search) YIELD node, score
WHERE coalesce(node.status, 200) < 400
RETURN collect(id(node)) AS page, collect(score) AS score

// name: anchor-hits
CALL db.index.fulltext.queryRelationships('webcomm_link_anchor', $search) YIELD relationship
WITH endNode(relationship) AS p, startNode(relationship).site AS site
WITH p, count(DISTINCT site) AS sites WHERE coalesce(p.status, 200) < 400
RETURN collect(id(p)) AS page, collect(sites) AS score
