// Placing boxes so that none overlap and linked ones lie close together.

const GRID = 8;
const PULL_OF_LINKS = 0.6;

const overlap = (a, b) =>
  Math.abs(a.x - b.x) * 2 < a.width + b.width && Math.abs(a.y - b.y) * 2 < a.height + b.height;

/** Gives each box in turn the free place that is nearest to the middle and to the boxes that it is linked with. */
function pack(boxes, linksBetween, frame) {
  const placed = [];
  for (const box of boxes) {
    const target = pullOn(box, placed, linksBetween);
    const cost = ({ x, y }) => {
      const reach = Math.hypot(
        ((2 * Math.abs(x) + box.width) / frame.width) ** 2,
        ((2 * Math.abs(y) + box.height) / frame.height) ** 2,
      );
      return Math.sqrt(reach) + (PULL_OF_LINKS * Math.hypot(x - target.x, y - target.y)) / frame.width;
    };
    const places = placed.length ? placed.flatMap((other) => placesAround(other, box)) : [{ x: 0, y: 0 }];
    const free = places.filter((place) => !placed.some((other) => overlap({ ...box, ...place }, other)));
    placed.push(Object.assign(box, free.reduce((best, place) => (cost(place) < cost(best) ? place : best))));
  }
}

function pullOn(box, placed, linksBetween) {
  const sum = { x: 0, y: 0, links: 1e-9 };
  for (const other of placed) {
    const links = linksBetween(box, other);
    sum.x += links * other.x;
    sum.y += links * other.y;
    sum.links += links;
  }
  return { x: sum.x / sum.links, y: sum.y / sum.links };
}

/** The places at which `box` touches `other`. */
function placesAround(other, box) {
  const across = (other.width + box.width) / 2 + 1;
  const down = (other.height + box.height) / 2 + 1;
  const places = [];
  for (const side of [1, -1]) {
    for (let x = -across; x <= across; x += GRID) places.push({ x: other.x + x, y: other.y + side * down });
    for (let y = -down; y <= down; y += GRID) places.push({ x: other.x + side * across, y: other.y + y });
  }
  return places;
}
