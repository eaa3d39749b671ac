// Builds elements. Strings become text nodes, so that data is never read as markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...present(children));
  return node;
}

export const element = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const heading = (text) => element("h1", { tabindex: -1 }, text);
export const hint = (...children) => element("p", { class: "hint" }, children);
export const option = (value, text) => element("option", { value }, text);
export const button = (text, click, attributes = {}) =>
  element("button", { type: "button", click, ...attributes }, text);

let fields = 0;

export function field(label, control, help) {
  control.id = `field-${++fields}`;
  const description = help && element("p", { class: "hint", id: `${control.id}-help` }, help);
  if (description) control.setAttribute("aria-describedby", description.id);
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control, description);
}

export function table(columns, rows) {
  const head = element("tr", {}, columns.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map((cells) => element("tr", {}, cells.map((cell) => element("td", {}, cell))));
  const whole = element("table", {}, element("thead", {}, head), element("tbody", {}, body));
  return element("div", { class: "scroll" }, whole);
}

/** An IRI is a link only if it is http(s): `javascript:` and `data:` would run. */
export function iri(value) {
  if (!/^https?:\/\//i.test(value)) return element("span", { class: "iri" }, value);
  return element("a", { class: "iri", href: value, target: "_blank", rel: "noopener noreferrer" }, value);
}

/** A place for errors, and `attempt`, which runs some work and shows there why it failed. */
export function errorBox() {
  const box = element("p", { role: "alert" });
  async function attempt(work) {
    fill(box);
    try {
      await work();
    } catch (error) {
      fill(box, error.message);
    }
  }
  return { box, attempt };
}
