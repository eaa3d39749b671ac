// What the store holds.

import { address, get, remove } from "./api.js";
import { button, element, errorBox, heading, hint, table } from "./dom.js";
import { number } from "./words.js";

export async function homePage() {
  const [linksets, datasets, runs] = await Promise.all(["linksets", "datasets", "runs"].map(get));
  const { box, attempt } = errorBox();

  function deleteButton(kind, name) {
    async function ask() {
      if (!confirm(`Delete the ${kind} ${name}? This cannot be undone.`)) return;
      await remove(address`${kind}s/${name}`);
      location.reload();
    }
    return button("Delete", () => attempt(ask), { class: "quiet", "aria-label": `Delete the ${kind} ${name}` });
  }

  const linksetRows = linksets.map(({ name, source, target, links }) => [
    element("a", { href: address`#/linksets/${name}` }, name),
    source,
    target,
    number(links),
    deleteButton("linkset", name),
  ]);
  const datasetRows = datasets.map(({ name, triples }) => [name, number(triples), deleteButton("dataset", name)]);
  return [
    heading("Linksets"),
    hint("A linkset says which records of two datasets describe the same thing."),
    box,
    runs.filter(({ state }) => ["queued", "running"].includes(state)).map(runNotice),
    linksets.length
      ? table(["Linkset", "Source", "Target", "Links", "Action"], linksetRows)
      : element("p", {}, "There are none yet. Bring two files, in RDF or CSV, to make the first."),
    element("p", {}, element("a", { class: "button primary", href: "#/link" }, "Link two datasets")),
    datasets.length > 0 && [element("h2", {}, "Datasets"), table(["Dataset", "Triples", "Action"], datasetRows)],
  ];
}

const runNotice = ({ id, linkset, state }) =>
  element("p", { class: "note" }, element("a", { href: address`#/runs/${id}` }, `The run for ${linkset}`), ` is ${state}.`);
