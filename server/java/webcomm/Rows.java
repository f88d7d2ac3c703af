package webcomm;

import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Node;

/** What the procedures yield. Neo4j reads the columns from public fields. */
public final class Rows {
    private Rows() {}

    public static final class Member {
        public final Node node;
        public final long communityId;
        public final long communityRank;
        public final double authority;
        public final double hub;
        public final String role;
        public final boolean core;
        public final long level;
        public final Long parentId;
        public final String label;
        public final String flag;

        Member(Links links, Message reply, int row) {
            List<Map<String, Object>> communities = reply.field("communities");
            List<String> roles = reply.field("roles");
            Map<String, Object> community = communities.get((int) reply.integer("community", row));
            node = links.nodes.get((int) reply.integer("node", row));
            communityId = (Long) community.get("id");
            communityRank = (Long) community.get("rank");
            authority = reply.real("authority", row);
            hub = reply.real("hub", row);
            role = roles.get((int) reply.integer("role", row));
            core = reply.integer("core", row) != 0;
            level = (Long) community.get("level");
            parentId = (Long) community.get("parent");
            label = (String) community.get("label");
            flag = (String) community.get("flag");
        }
    }

    public static final class Summary {
        public long nodeCount;
        public long relationshipCount;
        public long communityCount;
        public long unassignedCount;
        public long nodePropertiesWritten;
        public long preProcessingMillis;
        public long computeMillis;
        public long writeMillis;
        public List<String> notes;
        public Map<String, Object> configuration;
    }

    public static final class Method {
        public final String name;
        public final String description;
        public final List<Map<String, Object>> parameters;

        @SuppressWarnings("unchecked")
        Method(Map<String, Object> method) {
            name = (String) method.get("name");
            description = (String) method.get("description");
            parameters = (List<Map<String, Object>>) method.get("parameters");
        }
    }
}
