package webcomm;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.configuration.Config;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.kernel.internal.GraphDatabaseAPI;
import org.neo4j.logging.Log;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** webcomm's methods in Cypher. A Python worker checks the configuration and does all the computing. */
public class Procedures {
    @Context
    public GraphDatabaseService database;

    @Context
    public TerminationGuard guard;

    @Context
    public Log log;

    @Procedure(name = "webcomm.stream", mode = Mode.READ)
    @Description("Finds communities among the given relationships, and yields a row for each member of each.")
    public Stream<Rows.Member> stream(
            @Name("links") List<Relationship> links,
            @Name(value = "configuration", defaultValue = "{}") Map<String, Object> configuration) {
        Job job = prepare("stream", links, configuration);
        Message reply = call(job.request);
        return IntStream.range(0, reply.columns().get("node").length)
                .mapToObj(row -> new Rows.Member(job.links, reply, row));
    }

    @Procedure(name = "webcomm.write", mode = Mode.WRITE)
    @Description("Finds communities among the given relationships, and sets writeProperty to each node's community.")
    public Stream<Rows.Summary> write(
            @Name("links") List<Relationship> links, @Name("configuration") Map<String, Object> configuration) {
        Rows.Summary summary = new Rows.Summary();
        long started = System.nanoTime();
        Job job = prepare("write", links, configuration);
        long prepared = System.nanoTime();
        Message reply = call(job.request);
        long computed = System.nanoTime();
        summary.nodePropertiesWritten = setProperties(job, reply);
        summary.writeMillis = (System.nanoTime() - computed) / 1_000_000;
        summary.computeMillis = (computed - prepared) / 1_000_000;
        summary.preProcessingMillis = (prepared - started) / 1_000_000;
        summary.nodeCount = job.links.nodes.size();
        summary.relationshipCount = job.links.columns.get("source").length;
        summary.communityCount = reply.<Long>field("communityCount");
        summary.unassignedCount = reply.<Long>field("unassignedCount");
        summary.notes = reply.field("notes");
        summary.configuration = job.configuration;
        return Stream.of(summary);
    }

    @Procedure(name = "webcomm.methods", mode = Mode.READ)
    @Description("Lists the methods of webcomm.stream and webcomm.write, with their parameters.")
    public Stream<Rows.Method> methods() {
        List<Map<String, Object>> methods = call(new Message(Map.of("call", "methods"))).field("methods");
        return methods.stream().map(Rows.Method::new);
    }

    private record Job(Map<String, Object> configuration, Links links, Message request) {}

    /** Has the configuration checked and completed, so that a mistake shows before any link is read. */
    private Job prepare(String procedure, List<Relationship> relationships, Map<String, Object> configuration) {
        Map<String, Object> given = new HashMap<>();
        if (configuration != null) {
            configuration.forEach((name, value) -> given.put(name, plain(name, value, true)));
        }
        Message checked = call(new Message(Map.of("call", "check", "procedure", procedure, "given", given)));
        Map<String, Object> complete = checked.field("configuration");
        String weight = (String) complete.get("relationshipWeightProperty");
        Links links = new Links(relationships == null ? List.of() : relationships, weight, guard);
        List<Object> keys = links.keys(checked.field("keyProperty"));
        Map<String, Object> fields = Map.of("call", "detect", "procedure", procedure, "given", given, "keys", keys);
        return new Job(complete, links, new Message(fields, links.columns));
    }

    /** Nodes in no community lose the properties, so that none is left from an earlier call. */
    private long setProperties(Job job, Message reply) {
        long written = 0;
        for (int row = 0; row < job.links.nodes.size(); row++) {
            Node node = job.links.nodes.get((int) reply.integer("node", row));
            long community = reply.integer("community", row);
            boolean assigned = community >= 0;
            written += put(node, job.configuration.get("writeProperty"), assigned ? community : null);
            written += put(node, job.configuration.get("authProperty"), assigned ? reply.real("authority", row) : null);
            written += put(node, job.configuration.get("hubProperty"), assigned ? reply.real("hub", row) : null);
            if (row % Links.ROWS_A_CHECK == 0) {
                guard.check();
            }
        }
        return written;
    }

    private static int put(Node node, Object property, Object value) {
        if (property == null) {
            return 0;
        }
        if (value == null) {
            node.removeProperty((String) property);
            return 0;
        }
        node.setProperty((String) property, value);
        return 1;
    }

    /** A value of the configuration as JSON can carry it. */
    @SuppressWarnings("removal")
    private static Object plain(String name, Object value, boolean mayBeList) {
        if (value == null || value instanceof String || value instanceof Number || value instanceof Boolean) {
            return value;
        }
        if (value instanceof Node node) {
            return Map.of("node", node.getId());
        }
        if (mayBeList && value instanceof List<?> list) {
            return list.stream().map(item -> plain(name, item, false)).toList();
        }
        throw new IllegalArgumentException(name + " must be text, a number, a boolean, a node, or a list of these.");
    }

    private Message call(Message request) {
        Config config = ((GraphDatabaseAPI) database).getDependencyResolver().resolveDependency(Config.class);
        return WorkerPool.shared(config, log).call(request, guard);
    }
}
