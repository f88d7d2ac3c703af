package webcomm;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.eclipse.collections.impl.map.mutable.primitive.LongIntHashMap;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.procedure.TerminationGuard;

/** The caller's relationships as columns, with their nodes numbered from 0. */
final class Links {
    static final int ROWS_A_CHECK = 4096;

    final List<Node> nodes = new ArrayList<>();
    final Map<String, long[]> columns = new HashMap<>();
    private final LongIntHashMap numbers = new LongIntHashMap();
    private final TerminationGuard guard;

    Links(List<Relationship> links, String weightProperty, TerminationGuard guard) {
        this.guard = guard;
        long[] sources = new long[links.size()];
        long[] targets = new long[links.size()];
        long[] weights = new long[weightProperty == null ? 0 : links.size()];
        int row = 0;
        for (Object item : links) {
            if (!(item instanceof Relationship link)) {
                throw new IllegalArgumentException("links must hold only relationships, as collect(r) gives them.");
            }
            sources[row] = number(link.getStartNodeId(), link::getStartNode);
            targets[row] = number(link.getEndNodeId(), link::getEndNode);
            if (weightProperty != null) {
                weights[row] = Double.doubleToRawLongBits(weight(link, weightProperty));
            }
            checkAt(row++);
        }
        long[] ids = new long[nodes.size()];
        numbers.forEachKeyValue((id, number) -> ids[number] = id);
        columns.putAll(Map.of("source", sources, "target", targets, "weight", weights, "id", ids));
    }

    /** Each node's value of the property; null where that is neither text nor a whole number. */
    List<Object> keys(String property) {
        List<Object> keys = new ArrayList<>(nodes.size());
        for (Node node : nodes) {
            Object key = node.getProperty(property, null);
            keys.add(key instanceof String || key instanceof Long || key instanceof Integer ? key : null);
            checkAt(keys.size());
        }
        return keys;
    }

    private int number(long id, Supplier<Node> node) {
        int number = numbers.getIfAbsentPut(id, nodes.size());
        if (number == nodes.size()) {
            nodes.add(node.get());
        }
        return number;
    }

    /** NaN stands for a property that is absent. */
    private static double weight(Relationship link, String property) {
        Object value = link.getProperty(property, null);
        if (value == null) {
            return Double.NaN;
        }
        if (value instanceof Number weight && !Double.isNaN(weight.doubleValue())) {
            return weight.doubleValue();
        }
        throw new IllegalArgumentException("relationshipWeightProperty must name a number, but " + property
                + " of relationship " + link.getElementId() + " is none.");
    }

    private void checkAt(int row) {
        if (row % ROWS_A_CHECK == 0) {
            guard.check();
        }
    }
}
