// The ranked cards.

const CARDS_AT_A_TIME = 12;
const PAGES_ON_A_CARD = 3;

function card(community) {
  const facts = [
    counted(community.size, "page"),
    `conductance ${figure(community.conductance)}`,
    community.score !== community.size && `score ${figure(community.score)}`,
    community.certificate && community.core > 0 && `${community.certificate} core of ${figure(community.core)}`,
  ];
  const lists = RANKINGS.map(([kind, name]) => {
    const pages = bestOf(community, kind).slice(0, PAGES_ON_A_CARD);
    return (
      pages.length > 0 && [
        html("h4", {}, name),
        html(
          "ol",
          {},
          pages.map((page) => scoredPage(page, kind)),
        ),
      ]
    );
  });
  return html(
    "article",
    { class: "card" },
    html("h3", {}, communityLink(community)),
    html("p", { class: "muted" }, facts.filter(Boolean).join(" · ")),
    flagReason(community),
    lists,
  );
}

function cardSection() {
  if (!leading.length) return null;
  const flagged = totals.flagged > 0 ? " Those that look off-topic or like a link farm come last." : "";
  const cards = paged(html("div", { class: "cards" }), leading, card, CARDS_AT_A_TIME);
  return section("communities", "Communities", `In rank order, with their best authorities and hubs.${flagged}`, cards);
}
