// A result as plain Cypher sees it: communities, memberships, bridges and four properties on each page.

// name: communities
MATCH (c:Community:Webcomm {topic: $topic, method: $method})
RETURN properties(c) AS properties, [(c)-[:PART_OF]->(parent:Webcomm) | parent.id][0] AS parent

// name: membership-ids
MATCH (:Community:Webcomm {topic: $topic, method: $method})<-[m:MEMBER_OF]-(:Page)
RETURN collect(id(m)) AS ids

// name: memberships
UNWIND $ids AS membership
MATCH (p)-[m]->(c) WHERE id(m) = membership
RETURN collect(p.url) AS page, collect(c.id) AS community, collect(coalesce(m.role, '')) AS role,
       collect(coalesce(m.authority, -1.0)) AS authority, collect(coalesce(m.hub, -1.0)) AS hub,
       collect(coalesce(m.rank, 0)) AS rank, collect(coalesce(m.core, false)) AS core,
       collect(coalesce(p[$keys[0]], '')) AS page_community, collect(coalesce(p[$keys[1]], 0)) AS page_community_rank,
       collect(coalesce(p[$keys[2]], -1.0)) AS page_authority, collect(coalesce(p[$keys[3]], -1.0)) AS page_hub

// name: bridges
MATCH (source)-[b:BRIDGE {topic: $topic, method: $method}]->(target)
RETURN source.url AS source, target.url AS target, b.community AS community

// name: put-communities
// A label that differs from ours is the user's, however it was set, and stays.
UNWIND $rows AS row
MERGE (c:Webcomm {key: 'community:' + row.id})
WITH c, row, coalesce(c.renamed OR c.label <> c.autoLabel, false) AS renamed
SET c:Community, c += row, c.renamed = renamed, c.label = CASE WHEN renamed THEN c.label ELSE row.autoLabel END

// name: put-parents
UNWIND $rows AS row
MATCH (c:Webcomm {key: 'community:' + row.id})
CALL (c) {
  MATCH (c)-[old:PART_OF]->(:Webcomm)
  DELETE old
}
MATCH (parent:Webcomm {key: 'community:' + row.parent})
CREATE (c)-[:PART_OF]->(parent)

// name: drop-communities
UNWIND $rows AS id
MATCH (c:Webcomm {key: 'community:' + id})
DETACH DELETE c

// name: community-ids
UNWIND $communities AS id
MATCH (c:Webcomm {key: 'community:' + id})
RETURN collect(id(c)) AS ids

// name: page-ids
UNWIND $urls AS url
OPTIONAL MATCH (p:Page {url: url})
RETURN collect(coalesce(id(p), -1)) AS ids

// name: clear-pages
UNWIND $pages AS page
MATCH (p:Page) WHERE id(p) = page
SET p += $nulls

// name: put-pages
// A null removes its property. A page's new memberships are those from starts[i] up to starts[i + 1].
UNWIND range(0, size($pages) - 1) AS i
MATCH (p:Page) WHERE id(p) = $pages[i]
SET p[$keys[0]] = $values[0][i], p[$keys[1]] = $values[1][i], p[$keys[2]] = $values[2][i], p[$keys[3]] = $values[3][i]
WITH p, i
UNWIND range($starts[i], $starts[i + 1] - 1) AS j
MATCH (c) WHERE id(c) = $community[j]
CREATE (p)-[:MEMBER_OF {role: $role[j], authority: $authority[j], hub: $hub[j], rank: $rank[j], core: $core[j]}]->(c)

// name: update-memberships
UNWIND range(0, size($url) - 1) AS j
MATCH (p:Page {url: $url[j]})
WITH p, j
UNWIND [(p)-[m:MEMBER_OF]->(c) WHERE c.id = $community[j] AND c:Webcomm | m] AS m
SET m.role = $role[j], m.authority = $authority[j], m.hub = $hub[j], m.rank = $rank[j], m.core = $core[j]

// name: drop-memberships
UNWIND range(0, size($url) - 1) AS j
MATCH (p:Page {url: $url[j]})
WITH p, j
UNWIND [(p)-[m:MEMBER_OF]->(c) WHERE c.id = $community[j] AND c:Webcomm | m] AS m
DELETE m

// name: put-bridges
UNWIND $rows AS row
MATCH (source:Page {url: row[0]})
MATCH (target:Page {url: row[1]})
CREATE (source)-[:BRIDGE {topic: $topic, method: $method, community: row[2]}]->(target)

// name: drop-bridges
UNWIND $rows AS row
MATCH (source:Page {url: row[0]})
WITH source, row
UNWIND [(source)-[b:BRIDGE]->(target) WHERE b.community = row[2] AND target.url = row[1] | b] AS b
DELETE b
