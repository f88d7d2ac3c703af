// name: save-visits
// Each URL is sent once; visits, links and redirects name pages by their place in $urls.
UNWIND range(0, size($urls) - 1) AS i
MERGE (p:Page {url: $urls[i]})
ON CREATE SET p.host = $hosts[i], p.site = $sites[i]
WITH collect(p) AS pages
CALL (pages) {
  UNWIND $replaced AS visit
  WITH pages[visit[0]] AS p, visit[1] AS properties
  SET p += properties, p.fetchedAt = datetime()
  REMOVE p.linksDigest, p.fetchError
  WITH p
  MATCH (p)-[old:LINKS_TO|REDIRECTS_TO]->()
  DELETE old
}
CALL (pages) {
  UNWIND $unchanged AS i
  WITH pages[i] AS p
  SET p.fetchedAt = datetime()
  REMOVE p.fetchError
}
CALL (pages) {
  UNWIND $failed AS visit
  WITH pages[visit[0]] AS p, visit[1] AS status, visit[2] AS error
  SET p.fetchError = error, p.status = CASE WHEN p.fetchedAt IS NULL THEN coalesce(status, p.status) ELSE p.status END
}
CALL (pages) {
  UNWIND $links AS link
  WITH pages[link[0]] AS source, pages[link[1]] AS target, link
  CREATE (source)-[:LINKS_TO {count: link[2], anchor: link[3], nofollow: link[4], position: link[5], href: link[6]}]->(target)
}
CALL (pages) {
  UNWIND $redirects AS hop
  WITH pages[hop[0]] AS source, pages[hop[1]] AS target, hop
  CREATE (source)-[:REDIRECTS_TO {kind: hop[2], href: hop[3]}]->(target)
}

// name: claim
// The newest command owns a crawl. `round` is the last round that was queued whole.
MERGE (c:Webcomm {key: $key})
ON CREATE SET c:CrawlState, c.round = -1, c.queued = 0, c.done = 0
SET c.owner = $owner, c.seenAt = timestamp()
RETURN c.round AS round

// name: lock
// Lock first and read after, so that a command that lost the crawl writes nothing more.
MATCH (c:Webcomm {key: $key})
SET c.writes = coalesce(c.writes, 0) + 1
RETURN c.owner = $owner AS owned

// name: heartbeat
MATCH (c:Webcomm {key: $key})
SET c.seenAt = timestamp()
RETURN c.done AS done, c.queued AS queued

// name: is-watched
MATCH (c:Webcomm {key: $key})
RETURN c.owner = $owner AND c.seenAt > timestamp() - $millis AS watched

// name: abandoned
MATCH (c:Webcomm:CrawlState) WHERE c.seenAt < timestamp() - $millis
RETURN c.key AS key

// name: open-round
MATCH (c:Webcomm {key: $key})
SET c.round = $round, c.queued = c.queued + $queued

// name: reset
MATCH (c:Webcomm {key: $key})
SET c.round = -1, c.queued = 0, c.done = 0

// name: delete-entries
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before
WITH e LIMIT $limit
DELETE e
RETURN count(*) AS deleted

// name: delete-state
MATCH (c:Webcomm {key: $key})
DELETE c

// name: unseen
UNWIND range(0, size($keys) - 1) AS i
OPTIONAL MATCH (e:Webcomm {key: $keys[i]})
WITH i WHERE e IS NULL
RETURN collect(i) AS places

// name: add-entries
UNWIND $entries AS entry
CREATE (:Webcomm:FrontierEntry {
  key: entry[0], place: entry[1], href: entry[2], trusted: entry[3], bucket: entry[4], outcome: entry[5]
})

// name: queued
// Entries that were refused when they were found have no bucket.
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before AND e.bucket IS NOT NULL
WITH e ORDER BY e.place LIMIT $limit
RETURN collect(e.key) AS rows, max(e.place) AS last

// name: pending
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before AND e.outcome IS NULL AND e.bucket % $shards = $shard
WITH e ORDER BY e.place LIMIT $limit
OPTIONAL MATCH (p:Page {url: substring(e.key, $prefix)})
RETURN collect([e.key, e.href, e.trusted, timestamp() - p.fetchedAt.epochMillis, p.etag, p.lastModified]) AS rows,
  max(e.place) AS last

// name: finish-entries
UNWIND $entries AS entry
MATCH (e:Webcomm {key: entry[0]}) WHERE e.outcome IS NULL
SET e.outcome = entry[1], e.follow = entry[2], e.private = entry[3], e.pages = entry[4], e.sitemaps = entry[5]
WITH count(e) AS finished
MATCH (c:Webcomm {key: $key})
SET c.done = c.done + finished

// name: link-targets
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before AND e.follow
WITH e ORDER BY e.place LIMIT $limit
MATCH (p:Page {url: substring(e.key, size($pages))})
RETURN collect([e.place, e.private, [
  (p)-[l:LINKS_TO]->(t) WHERE $nofollow OR NOT coalesce(l.nofollow, false) | [t.url, l.href, l.position]
]]) AS rows, max(e.place) AS last

// name: redirect-targets
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before AND e.follow
MATCH (p:Page {url: substring(e.key, size($pages))}) USING INDEX p:Page(url)
WHERE EXISTS { (p)-[:REDIRECTS_TO]->() }
WITH e, p ORDER BY e.place LIMIT $limit
RETURN collect([e.place, e.private, [(p)-[r:REDIRECTS_TO]->(t) | [t.url, r.href, null]]]) AS rows, max(e.place) AS last

// name: sitemap-targets
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before AND e.pages IS NOT NULL
WITH e ORDER BY e.place LIMIT $limit
RETURN collect([e.private, e.pages, e.sitemaps]) AS rows, max(e.place) AS last

// name: outcomes
MATCH (e:FrontierEntry) USING INDEX e:FrontierEntry(place)
WHERE e.place > $after AND e.place < $before
RETURN e.outcome AS outcome, count(*) AS count

// name: add-backlinks
MATCH (target:Page {url: $target})
UNWIND $sources AS page
MERGE (source:Page {url: page[0]})
ON CREATE SET source.host = page[1], source.site = page[2]
MERGE (source)-[l:LINKS_TO]->(target)
ON CREATE SET l.count = 1, l.nofollow = false

// name: backlinks
// For each root, the first pages of other sites that link to it or to where it redirects.
UNWIND $roots AS url
MATCH (root:Page {url: url})
RETURN COLLECT {
  MATCH (root)-[:REDIRECTS_TO*0..5]->(target)<-[:LINKS_TO]-(source:Page) WHERE source.site <> target.site
  RETURN DISTINCT source.url AS key ORDER BY key LIMIT $limit
} AS sources
