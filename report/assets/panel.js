// The panel beside the map: the ranking, or all that is known about one community.

const FEW_COMMUNITIES = 5;

function showPanel(community, page) {
  const panel = byId("panel");
  replaceContent(panel, page && pageBox(page, community), community ? communityDetails(community) : ranking());
  panel.scrollTop = 0;
}

const panelHeading = (...content) => html("h2", { tabindex: -1 }, content);

/** Where there are few communities, each has room for its best authorities. */
function rankedCommunity(community) {
  const best = leading.length <= FEW_COMMUNITIES ? bestOf(community, "authority").slice(0, 2) : [];
  return html("li", {}, communityRow(community, figure(community.size), "div"), best.map(pageLines));
}

const ranking = () => [
  html("div", { class: "row" }, panelHeading("Ranking"), html("span", { class: "amount" }, "pages")),
  leading.length
    ? paged(html("ol", { class: "ranking" }), leading, rankedCommunity, 50)
    : html("p", { class: "muted" }, "No communities were found."),
];

function pageBox(page, community) {
  const row = community?.pages.indexOf(page.index) ?? -1;
  let standing = page.unassigned ? "This page is in no community." : "Its community is beyond this report’s limit.";
  if (row >= 0) standing = `Authority ${community.authority[row].toFixed(3)} · hub ${community.hub[row].toFixed(3)}`;
  else if (community) standing = "A member, though not among the best pages that are drawn.";
  return html("div", { class: "found", tabindex: -1 }, pageLines(page), html("p", { class: "muted" }, standing));
}

function communityFigures(community) {
  const { size, score, conductance, core, certificate, level, details } = community;
  return [
    ["pages", size],
    ["conductance", conductance],
    score !== size && ["score", score],
    core > 0 && [certificate ? `${certificate} core, certified` : "core pages", core],
    level !== 0 && ["level", level],
    ...Object.entries(details).map(([name, value]) => [inWords(name), value]),
  ].filter(Boolean);
}

function panelList(name, items, render) {
  return items.length > 0 && [html("h3", {}, name), paged(html("ol"), items, render, 5)];
}

function communityDetails(community) {
  const partners = [...community.partners].sort((a, b) => b[1] - a[1]);
  const bridges = data.bridges.filter((bridge) => communities[bridge.community] === community);
  const unscored = membersOf(community).filter((page) => !page.authority && !page.hub);
  return [
    panelHeading(badge(community), html("bdi", {}, community.label)),
    flagReason(community),
    html("dl", { class: "figures" }, definitions(communityFigures(community))),
    RANKINGS.map(([kind, name]) => panelList(name, bestOf(community, kind), (page) => scoredPage(page, kind))),
    panelList("Other pages", unscored, (page) => html("li", { class: "row" }, pageLines(page))),
    panelList("Part of", community.parent ? [community.parent] : [], (parent) => communityRow(parent)),
    panelList("Made of", community.children, (child) => communityRow(child)),
    panelList("Most linked with", partners, ([partner, links]) => communityRow(partner, counted(links, "link"))),
    panelList("Bridges between its parts", bridges, ({ ends }) => html("li", { class: "bridge" }, ends.map(bridgeEnd))),
  ];
}

const bridgeEnd = (address) =>
  html("div", { class: "page", title: address }, addressLink(address, shortAddress(address)));
