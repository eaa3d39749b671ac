// How the scores of a linkset are spread, as a picture and as a table.

import { element, hint, shape, table } from "./dom.js";
import { count, number } from "./words.js";

const [WIDTH, HEIGHT, MARGIN] = [480, 150, 22];
const TICKS = [0, 0.25, 0.5, 0.75, 1];

const range = ({ from, to }) => `${from.toFixed(2)} to ${to.toFixed(2)}`;
const label = (x, y, text) => shape("text", { x, y, "text-anchor": "middle" }, text);

function bar(bin, tallest) {
  if (!bin.links && !bin.review) return null;
  // A single pair stays visible beside thousands.
  const [links, review] = [bin.links, bin.review].map((pairs) => pairs && Math.max(3, (HEIGHT * pairs) / tallest));
  const [x, width] = [bin.from * WIDTH + 2, (bin.to - bin.from) * WIDTH - 4];
  const top = HEIGHT - links - review;
  return shape("g", {},
    shape("title", {}, `${range(bin)}: ${count(bin.links, "link")}, ${number(bin.review)} for review`),
    shape("rect", { class: "links", x, width, y: HEIGHT - links, height: links }),
    shape("rect", { class: "review", x, width, y: top, height: review }),
    label(x + width / 2, top - 5, (bin.links + bin.review).toLocaleString("en", { notation: "compact" })),
  );
}

export function histogram(bins) {
  const tallest = Math.max(0, ...bins.map((bin) => bin.links + bin.review));
  if (!tallest) return hint("No pair has a score.");
  const viewBox = [-MARGIN, -MARGIN, WIDTH + 2 * MARGIN, HEIGHT + 2 * MARGIN].join(" ");
  const rows = bins.map((bin) => [range(bin), number(bin.links), number(bin.review)]);
  return [
    shape("svg", { class: "histogram", viewBox, role: "img", "aria-label": "Pairs by score. A table follows." },
      bins.map((bin) => bar(bin, tallest)),
      shape("line", { x1: 0, x2: WIDTH, y1: HEIGHT, y2: HEIGHT }),
      TICKS.map((tick) => label(tick * WIDTH, HEIGHT + 17, String(tick))),
    ),
    hint("Solid bars are links; hollow bars are pairs left for review. A higher score is a surer match."),
    element("details", {}, element("summary", {}, "As a table"), table(["Score", "Links", "For review"], rows)),
  ];
}
