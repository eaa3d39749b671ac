// The form that starts a run.

import { address, get, send } from "./api.js";
import { element, errorBox, field, heading, hint, option } from "./dom.js";
import { side } from "./side.js";

const CARDINALITIES = {
  auto: "Work it out from the data",
  "1:1": "One each: neither side has duplicates",
  "1:n": "A source record may have several",
  "n:1": "A target record may have several",
  "n:n": "Any record may have several",
};

export async function linkPage() {
  const taken = new Set((await get("datasets")).map(({ name }) => name));
  const [source, target] = [side("Source", taken), side("Target", taken)];
  const name = element("input");
  const cardinality = element("select", {}, Object.entries(CARDINALITIES).map((entry) => option(...entry)));
  const meaning = element("input", { type: "checkbox" });
  const { box, attempt } = errorBox();

  async function start() {
    const response = await send("POST", "runs", {
      source: source.dataset.value,
      target: target.dataset.value,
      source_class: source.chosenClass.value || undefined,
      target_class: target.chosenClass.value || undefined,
      cardinality: cardinality.value,
      meaning: meaning.checked,
      linkset: name.value.trim() || undefined,
    });
    location.hash = address`/runs/${(await response.json()).id}`;
  }

  function submit(event) {
    event.preventDefault();
    attempt(start);
  }

  return [
    heading("Link two datasets"),
    hint("There are no rules to write. The two need not use the same properties, or spell names alike."),
    element("form", { submit },
      element("div", { class: "columns" },
        source.node,
        target.node,
        field("Name of the linkset", name, "Optional. A linkset of the same name is replaced; your verdicts stay."),
        field("Matches for one record", cardinality),
      ),
      element("div", { class: "field" },
        element("label", {}, meaning, " Also compare names by meaning"),
        hint("For translations and synonyms. The first run on a dataset takes longer."),
      ),
      box,
      element("button", { class: "primary" }, "Find links"),
    ),
  ];
}
