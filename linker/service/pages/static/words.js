// Numbers and paths as people read them.

export const number = (value) => value.toLocaleString("en");
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const score = (value) => value.toFixed(3);

/** A property path with each IRI cut down to its local name. */
export const shortPath = (path) => path.replace(/[a-z][a-z\d+.-]*:(?:\S*[/#:])?(?=[^\s/#:])/gi, "");

/** `dateOfBirth` as "date of birth". */
export const pathWords = (path) =>
  shortPath(path).replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (capital) => ` ${capital.toLowerCase()}`);
