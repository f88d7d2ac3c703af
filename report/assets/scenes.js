// What the map can show: all communities as discs, or the pages of one.
// A scene has Cytoscape elements, a layout, labels (each under the node that it names) and a caption.

const AREA_A_DISC = 19000;
const SHARE_OF_DISCS = 0.2;
const GAP = 14;
const PAGE_LABELS = 40;

function overviewScene(frame, measure) {
  const room = Math.floor((frame.width * frame.height) / AREA_A_DISC);
  const shown = leading.filter((community) => community.dots?.length).slice(0, Math.max(room, 6));
  const dots = shown.reduce((sum, community) => sum + community.dots.length, 0);
  const spacing = Math.min(16, Math.sqrt((frame.width * frame.height * SHARE_OF_DISCS) / Math.PI / dots));
  const discs = shown.map((community) => discOf(community, spacing, measure));
  pack(discs, (a, b) => a.community.partners.get(b.community) ?? 0, frame);
  return {
    elements: [...discs.flatMap((disc) => discElements(disc, spacing)), ...tieElements(shown)],
    layout: { name: "preset" },
    labels: discs.map((disc) => ({ node: `c${disc.community.id}`, element: disc.label })),
    caption: overviewCaption(shown, dots),
  };
}

function discOf(community, spacing, measure) {
  const label = html("div", { class: "label" }, communityLink(community), flagChip(community));
  const text = measure(label);
  const radius = spacing * (Math.sqrt(community.dots.length) + 0.7);
  const width = Math.max(2 * radius, text.width) + GAP;
  return { community, label, radius, width, height: 2 * radius + text.height + GAP, lift: text.height / 2 };
}

function discElements({ community, radius, x, y, lift }, spacing) {
  const id = `c${community.id}`;
  const colour = colourOf(community);
  const reach = spacing * Math.sqrt(community.dots.length);
  const tip = [community.label, counted(community.size, "page")];
  const disc = {
    data: { id, colour, size: 2 * radius, tip, route: routeTo(community) },
    position: { x, y: y - lift },
    classes: community.flag ? "disc flagged" : "disc",
  };
  const pages = pageElements(community, community.dots.length, spacing * 0.65, spacing * 1.35);
  community.dots.forEach(([across, down], row) => {
    pages[row].position = { x: x + across * reach, y: y - lift + down * reach };
  });
  return [disc, ...pages.map((element) => ({ ...element, classes: `${element.classes} inert` }))];
}

/** The first `count` listed pages, sized by score, followed by the links among them. */
function pageElements(community, count, smallest, largest) {
  const members = membersOf(community).slice(0, count);
  const colour = colourOf(community);
  const best = Math.max(...community.authority, ...community.hub, 1e-9);
  const idOf = (row) => `p${members[row].index}:${community.id}`;
  const elements = members.map((page, row) => ({
    data: {
      id: idOf(row),
      colour,
      size: smallest + ((largest - smallest) * Math.max(page.authority, page.hub)) / best,
      tip: [page.name, page.title && shortAddress(page.address)],
      route: routeTo(community, page),
    },
    classes: page.hub > page.authority ? "page hub" : "page",
  }));
  for (let end = 0; end < community.links.length; end += 2) {
    const [from, to] = community.links.slice(end, end + 2);
    if (from < count && to < count) elements.push({ data: { source: idOf(from), target: idOf(to), colour }, classes: "link" });
  }
  return elements;
}

/** The strongest ties between the communities, about two for each. */
function tieElements(shown) {
  const pairs = shown.flatMap((a, place) => shown.slice(0, place).map((b) => ({ a, b, links: a.partners.get(b) })));
  const ties = pairs.filter((pair) => pair.links).sort((a, b) => b.links - a.links);
  return ties.slice(0, 2 * shown.length).map(({ a, b, links }) => ({
    data: { source: `c${a.id}`, target: `c${b.id}`, size: 0.8 + 6 * Math.sqrt(links / Math.max(ties[0].links, 30)) },
    classes: "tie",
  }));
}

function overviewCaption(shown, dots) {
  if (!shown.length) return "No communities were found, so there is nothing to draw.";
  const pages = shown.reduce((sum, community) => sum + community.size, 0);
  return [
    shown.length < totals.communities && `The first ${shown.length} of ${figure(totals.communities)} communities.`,
    dots < pages
      ? `Aggregated: each disc is a community, and the dots are the ${figure(dots)} best of their ${figure(pages)} pages.`
      : "Each disc is a community and each dot a page.",
    "Thicker lines mean more links. Click a community to open it.",
  ]
    .filter(Boolean)
    .join(" ");
}

function communityScene(community, frame) {
  const count = community.pages.length;
  const elements = pageElements(community, count, 9, 26);
  const nodes = elements.slice(0, count);
  nodes.forEach((node, row) => {
    const [radius, angle] = [30 * Math.sqrt(row), row * 2.4];
    node.position = { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
  });
  const part = count < community.size ? `The ${count} best of ${figure(community.size)} pages` : counted(count, "page");
  return {
    elements,
    layout: {
      name: "cose",
      animate: false,
      numIter: 400,
      nodeRepulsion: () => 400000,
      idealEdgeLength: () => 70,
      boundingBox: { x1: 0, y1: 0, w: frame.width * 0.84, h: frame.height * 0.82 },
    },
    labels: nodes.slice(0, PAGE_LABELS).map(({ data: { id, tip } }) => ({
      node: id,
      element: html("bdi", { class: "label page-label", "aria-hidden": true }, tip[0]),
    })),
    caption: `${part} and their main links. Dots are authorities and rings are hubs, sized by score. Click a page for its details.`,
  };
}
