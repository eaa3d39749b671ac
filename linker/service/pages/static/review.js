// Review: one pair at a time, and one key for each answer.

import { address, get } from "./api.js";
import { button, element, errorBox, field, fill, heading, hint, iri } from "./dom.js";
import { pairView } from "./pair.js";
import { Queue } from "./queue.js";

const ACTIONS = {
  accept: { key: "a", text: "Accept", done: "Accepted" },
  reject: { key: "r", text: "Reject", done: "Rejected" },
  skip: { key: "s", text: "Skip", done: "Skipped" },
  undo: { key: "u", text: "Undo", done: "Took back" },
};

const names = (pair) => `${pair.source_label || pair.source} and ${pair.target_label || pair.target}`;

const ending = (skipped) =>
  element("div", { class: "card" },
    element("h2", {}, "Nothing is left to review"),
    hint("Your verdicts are saved.", skipped > 0 && " Reload the page to see the pairs that you skipped."),
  );

function reviewerInput() {
  const input = element("input", { autocomplete: "name", input: () => localStorage.setItem("reviewer", input.value) });
  input.value = localStorage.getItem("reviewer") ?? "";
  return input;
}

/** The action that a key asks for. A held key must not judge a row of pairs unseen. */
function actionOf(event) {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return undefined;
  if (event.target.matches("input:not([type=checkbox])")) return undefined;
  return Object.keys(ACTIONS).find((action) => ACTIONS[action].key === event.key.toLowerCase());
}

export async function reviewPage(signal, name) {
  const { summary } = await get(address`linksets/${name}`);
  const queue = new Queue(name);
  const { box, attempt } = errorBox();
  const view = element("div", { class: "pair" });
  const lastStep = element("span", {}, `The ${summary.is_check ? "worst link" : "most doubtful pair"} comes first.`);
  const announcement = element("span", { class: "unseen" });
  const tally = element("span", { class: "hint end" });
  const reviewer = reviewerInput();
  const useKeys = element("input", { type: "checkbox", checked: true });
  const buttons = Object.entries(ACTIONS).map(([action, { key, text }]) =>
    button([text, element("kbd", { "aria-hidden": true }, key.toUpperCase())], () => act(action), {
      value: action,
      "aria-keyshortcuts": key,
    }),
  );
  let current;

  const isPossible = (action) => Boolean(action === "undo" ? queue.steps.length : current);

  async function show(pair) {
    current = pair;
    if (!pair) {
      fill(announcement, " That was the last pair.");
      return fill(view, ending(queue.total("skip")));
    }
    try {
      current = await queue.explain(pair);
    } catch (error) {
      fill(view, element("p", { class: "card" }, iri(pair.source), " and ", iri(pair.target)));
      throw error;
    }
    fill(view, pairView(current, summary));
    fill(announcement, ` Now: ${names(current)}.`);
    if (!signal.aborted) scrollTo(0, 0);
  }

  async function step(action) {
    let pair = current;
    if (action === "undo") pair = await queue.undo(reviewer.value.trim());
    else await queue.decide(pair, action, reviewer.value.trim());
    current = undefined;
    fill(lastStep, `${ACTIONS[action].done}: ${names(pair)}.`);
    await show(action === "undo" ? pair : await queue.next());
  }

  async function whileBusy(work) {
    view.ariaBusy = "true";
    await attempt(work);
    for (const control of buttons) control.ariaDisabled = String(!isPossible(control.value));
    fill(tally, `${queue.total("accept")} accepted, ${queue.total("reject")} rejected, ${queue.total("skip")} skipped`);
    view.ariaBusy = "false";
  }

  // A key pressed while a pair is on its way is dropped: nobody has seen that pair yet.
  function act(action) {
    if (action && view.ariaBusy !== "true" && isPossible(action)) whileBusy(() => step(action));
  }

  await whileBusy(async () => show(await queue.next()));
  addEventListener("keydown", (event) => useKeys.checked && act(actionOf(event)), { signal });
  return [
    element("div", { class: "row" },
      heading("Are these the same?"),
      element("a", { class: "end", href: address`#/linksets/${name}` }, `Summary of ${name}`),
    ),
    element("div", { class: "actions" },
      element("div", { class: "row" }, buttons, tally),
      element("p", { role: "status", class: "hint" }, lastStep, announcement),
      box,
    ),
    view,
    element("footer", { class: "row" },
      field("Your name, kept with each verdict", reviewer),
      element("label", { class: "end" }, useKeys, " Use the keys A, R, S and U"),
    ),
  ];
}
