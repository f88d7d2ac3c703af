// Times LEMON's GomoryHu on the edges that stdin lists after a line with the vertex and edge counts.
// Prints the seconds that the tree took, then its weights.
#include <lemon/gomory_hu.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <iostream>

int main() {
    using Graph = lemon::SmartGraph;
    int vertices, edges, tail, head;
    std::cin >> vertices >> edges;
    Graph graph;
    while (vertices--) graph.addNode();
    while (edges-- && std::cin >> tail >> head) graph.addEdge(graph.nodeFromId(tail), graph.nodeFromId(head));
    Graph::EdgeMap<int> capacity(graph, 1);

    const auto start = std::chrono::steady_clock::now();
    lemon::GomoryHu<Graph> tree(graph, capacity);
    tree.run();
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << '\n';
    for (Graph::NodeIt vertex(graph); vertex != lemon::INVALID; ++vertex)
        if (tree.predNode(vertex) != lemon::INVALID) std::cout << tree.predValue(vertex) << '\n';
}
