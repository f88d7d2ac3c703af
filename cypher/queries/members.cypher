// The pages of one community, with their roles and scores.
// param: community
MATCH (p:Page)-[m:MEMBER_OF]->(:Community {id: $community})
RETURN m.rank AS rank, p.url AS url, p.title AS title, m.role AS role, m.authority AS authority, m.hub AS hub,
       m.core AS core
ORDER BY rank
