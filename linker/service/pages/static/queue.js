// A sitting of review: the pairs still to see, and the steps that can be undone.

import { address, get, send } from "./api.js";

const PAGE_SIZE = 50;

export class Queue {
  steps = [];

  constructor(linkset) {
    this.path = address`linksets/${linkset}`;
  }

  total(action) {
    return this.steps.filter((step) => step.action === action).length;
  }

  /** The most doubtful pair not yet seen. Asked for each time, since a verdict can settle other pairs. */
  async next() {
    const key = ({ source, target }) => `${source} ${target}`;
    const skipped = new Set(this.steps.filter(({ action }) => action === "skip").map(({ pair }) => key(pair)));
    for (let offset = 0; ; offset += PAGE_SIZE) {
      const pairs = await get(`${this.path}/review?limit=${PAGE_SIZE}&offset=${offset}`);
      const found = pairs.find((pair) => !skipped.has(key(pair)));
      if (found || pairs.length < PAGE_SIZE) return found;
    }
  }

  explain({ source, target }) {
    return get(this.path + address`/explain?source=${source}&target=${target}`);
  }

  async decide(pair, action, reviewer) {
    if (action !== "skip") await this.#record(pair, action, reviewer);
    this.steps.push({ pair, action });
  }

  /** Takes back the last step, and gives its pair. */
  async undo(reviewer) {
    const { pair, action } = this.steps.at(-1);
    if (action !== "skip") await this.#record(pair, null, reviewer);
    this.steps.pop();
    return pair;
  }

  #record({ source, target }, verdict, reviewer) {
    return send("PUT", `${this.path}/verdict`, { source, target, verdict, reviewer: reviewer || undefined });
  }
}
