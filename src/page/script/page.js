// The data of a page, and the making of its elements. Words are set as text, never as markup.

export const byId = (id) => document.getElementById(id);
export const grouped = (number) => number.toLocaleString("en");
export const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const sentence = (clause) => `${clause[0].toUpperCase()}${clause.slice(1)}.`;
export const nodeInWords = (node) => `(${node.join(", ")})`;

export function setText(id, text) {
  // Replacing the text under a pressed mouse button would lose the click in some browsers.
  if (byId(id).textContent !== (text || "")) byId(id).textContent = text || "";
}

export const onClick = (id, handle) => byId(id).addEventListener("click", handle);

/** Offers a file to the reader. `url` holds its contents. */
export const download = (name, url) => Object.assign(element("a", ""), { download: name, href: url }).click();

/** Scrolls a frame so that a part of it shows, unless that already does. The page around it stays put. */
export function reveal(frame, part) {
  const [outer, inner] = [frame, part].map((each) => each.getBoundingClientRect());
  const by = (low, high, size) =>
    inner[low] < outer[low] || inner[high] > outer[high]
      ? inner[low] - outer[low] - Math.max(outer[size] - inner[size], 0) / 2
      : 0;
  frame.scrollBy(inner.width < outer.width ? by("left", "right", "width") : 0, by("top", "bottom", "height"));
}

/** A child may be a list of children. Those that are `false`, empty or missing are left out. */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  for (const child of children.flat(Infinity)) if (child) made.append(child);
  return made;
}

/** The parts that `page/html.rs` has packed, as one object. */
export async function unpackData() {
  const unpack = (base64) => {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  };
  return Object.assign({}, ...(await Promise.all(byId("data").textContent.split(" ").map(unpack))));
}

/** A copy of a typed array with more room. */
export function grown(array, length) {
  const larger = new array.constructor(length);
  larger.set(array);
  return larger;
}

/** Undoes `differences` in `page/html.rs`. */
export function runningSums(differences) {
  let sum = 0;
  return differences.map((difference) => {
    sum += difference;
    return sum;
  });
}

/** How many of the ascending numbers are at most `limit`. */
export function countUpTo(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
