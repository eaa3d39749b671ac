// Watches a run, and goes on to its linkset.

import { address, get, remove } from "./api.js";
import { button, element, errorBox, fill, heading, hint } from "./dom.js";

const POLL_MILLISECONDS = 400;
const ENDINGS = { failed: "The run failed.", cancelled: "The run was cancelled." };

export async function runPage(signal, id) {
  const path = address`runs/${id}`;
  let run = await get(path);
  const { box, attempt } = errorBox();
  const stage = element("p", { role: "status" });
  const bar = element("progress", { "aria-label": "Progress of this stage" });
  const controls = element("div", {},
    bar,
    hint("You may leave this page. The run goes on."),
    button("Cancel the run", () => attempt(() => remove(path))),
  );

  function showProgress() {
    const text = run.state === "queued" ? "Waiting for its turn…" : `${run.stage || "Starting"}…`;
    if (stage.textContent !== text) fill(stage, text);
    if (run.fraction === null) bar.removeAttribute("value");
    else bar.value = run.fraction;
  }

  async function watch() {
    while (!signal.aborted) {
      if (run.state === "done") return location.replace(address`#/linksets/${run.linkset}`);
      if (run.state in ENDINGS) {
        fill(stage, ENDINGS[run.state]);
        fill(box, run.error);
        return fill(controls, element("a", { class: "button", href: "#/link" }, "Start another run"));
      }
      showProgress();
      await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
      run = await get(path);
    }
  }

  attempt(watch);
  return [heading(`Finding links for ${run.linkset}`), element("div", { class: "card" }, stage, box, controls)];
}
