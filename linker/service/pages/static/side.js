// One side of a run: a dataset, uploaded or chosen, and one of its classes.

import { address, get, request } from "./api.js";
import { element, errorBox, field, fill, option } from "./dom.js";
import { count, number } from "./words.js";

// A browser on Windows calls a CSV file an Excel sheet.
const TABLE_TYPES = { csv: "text/csv", tsv: "text/tab-separated-values" };

/** A dataset's name from a file's. It is one not yet taken, since an upload replaces its namesake. */
function freeName(fileName, taken) {
  const stem = fileName.normalize().split(".")[0].slice(0, 40).match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "dataset";
  let name = stem;
  for (let copy = 2; taken.has(name); copy++) name = `${stem}-${copy}`;
  return name;
}

function classOptions(classes) {
  const isShared = (name) => classes.filter((other) => other.name === name).length > 1;
  return classes.map(({ iri, name, instances }) =>
    option(iri, `${isShared(name) ? iri : name} (${number(instances)})`),
  );
}

/** `taken` holds the names of the datasets, and is shared by both sides. */
export function side(title, taken) {
  const { box, attempt } = errorBox();
  const file = element("input", { type: "file", change: () => attempt(upload) });
  const dataset = element("select", { required: true, change: () => attempt(listClasses) });
  const chosenClass = element("select", {}, option("", "Every record"));
  const idColumn = element("input");
  const base = element("input");
  const status = element("div", { role: "status" });
  fill(dataset, option("", "Choose…"), [...taken].map((name) => option(name, name)));

  async function listClasses() {
    const name = dataset.value;
    chosenClass.length = 1;
    const classes = name ? await get(address`datasets/${name}/classes`) : [];
    if (name === dataset.value) fill(chosenClass, chosenClass.options[0], classOptions(classes));
  }

  async function upload() {
    const [body] = file.files;
    if (!body) return;
    const name = freeName(body.name, taken);
    const query = new URLSearchParams([["id_column", idColumn.value], ["base", base.value]].filter(([, value]) => value));
    const headers = { "Content-Type": TABLE_TYPES[body.name.split(".").pop().toLowerCase()] ?? body.type };
    taken.add(name);
    dataset.value = "";
    fill(status, `Reading ${body.name}…`);
    try {
      const response = await request(address`api/datasets/${name}?` + query, { method: "PUT", headers, body });
      await loaded(await response.json());
    } catch (error) {
      fill(status);
      file.value = ""; // So that the same file, once mended, can be chosen again.
      taken.delete(name);
      throw error;
    }
  }

  async function loaded({ name, triples, warnings }) {
    dataset.add(option(name, name));
    dataset.value = name;
    await attempt(listClasses);
    const notes = warnings.map((text) => element("p", { class: "note" }, text));
    fill(status, `Loaded ${count(triples, "triple")} as ${name}.`, notes);
  }

  const reading = element("details", {},
    element("summary", {}, "Options for a table"),
    field("Column that identifies a row", idColumn, "Set it before you choose the file."),
    field("Base IRI", base, "What the IRI of each row starts with."),
  );
  const node = element("fieldset", { class: "card" },
    element("legend", {}, title),
    field("Upload a file", file, "RDF in any common syntax, or a CSV table."),
    reading,
    status,
    box,
    field("Or use a loaded dataset", dataset),
    field("Class of records to link", chosenClass),
  );
  return { node, dataset, chosenClass };
}
