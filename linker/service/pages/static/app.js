// Shows the page that the address names.

import { element, fill, heading } from "./dom.js";
import { homePage } from "./home.js";
import { linkPage } from "./link.js";
import { linksetPage } from "./linkset.js";
import { reviewPage } from "./review.js";
import { runPage } from "./run.js";
import { sparqlPage } from "./sparql.js";

// A page takes a signal that tells when it is left, and the name in its address.
const ROUTES = [
  [/^\/?$/, homePage],
  [/^\/link$/, linkPage],
  [/^\/runs\/([^/]+)$/, runPage],
  [/^\/linksets\/([^/]+)$/, linksetPage],
  [/^\/linksets\/([^/]+)\/review$/, reviewPage],
  [/^(?:\/linksets\/([^/]+))?\/sparql$/, sparqlPage],
];

const main = document.querySelector("main");
let visit = new AbortController();

function contentOf(path, signal) {
  for (const [pattern, page] of ROUTES) {
    const match = pattern.exec(path);
    if (match) return page(signal, match[1] && decodeURIComponent(match[1]));
  }
  throw new Error("There is no page at this address.");
}

const errorPage = (error) => [
  heading("This page cannot be shown"),
  element("p", { role: "alert" }, error.message),
  element("a", { href: "#/" }, "Back to the linksets"),
];

async function show() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const path = location.hash.slice(1) || "/";
  for (const link of document.querySelectorAll("header a")) {
    link.ariaCurrent = link.hash === `#${path}` ? "page" : null;
  }
  fill(main, element("p", { class: "hint" }, "Loading…"));
  const content = await (async () => contentOf(path, signal))().catch(errorPage);
  if (signal.aborted) return;
  const title = fill(main, content).querySelector("h1");
  document.title = `${title.textContent} · Linker`;
  title.focus();
}

addEventListener("hashchange", show);
show();
