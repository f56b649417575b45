// The user's own words for zones and columns, as in districting/model/words.py.

import { counted } from "./format.js";

/** @import { Words } from "../payload.js" */

/** @type {Words} */
let words = { labels: {}, zone: "zone", zones: "zones" };

/** @param {Words} given */
export function useWords(given) {
  words = given;
}

/** @param {string} name */
export const label = (name) => (Object.hasOwn(words.labels, name) ? words.labels[name] : name);

/** @param {number} count */
export const countedZones = (count) => counted(count, words.zone, words.zones);

/**
 * Our own sentence, with their word for a zone: say`Barred from zone ${name}`. Values stay as given.
 * @param {readonly string[]} parts @param {...(string | number)} values
 */
export function say(parts, ...values) {
  const article = /^[aeio]/i.test(words.zone) ? "$1n zone" : "$&";
  const theirs = parts.map((part) =>
    part.replace(/\b([Aa]) zone/g, article).replace(/\b([Zz])one(s?)\b/g, (_, first, plural) => {
      const word = plural ? words.zones : words.zone;
      return first === "Z" ? word[0].toUpperCase() + word.slice(1) : word;
    }),
  );
  return String.raw({ raw: theirs }, ...values);
}
